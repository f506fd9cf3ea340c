"""Each name that release 0.1.0 documented, imported from its released path and used."""

import pickle

import pytest
from qiskit import QuantumCircuit, transpile

import qbat_exp.identity
import qbat_exp.point
import qbat_exp.runner
from helpers.paths import CHECKOUT
from qbat_exp import InputError, Point, build, run, share_controls
from qbat_exp.analysis import load_runs
from qbat_exp.circuits.construction import BUILDERS, construction
from qbat_exp.circuits.readers import read_circuit
from qbat_exp.cli import main
from qbat_exp.sharing import order_controls
from qbat_exp.sharing.plugin import SharedControlsPlugin
from qbat_exp.tracking.record import FORMAT_VERSION
from qbat_exp.verify import Verdict, verify_equivalent, verify_successor


def test_a_point_is_built_and_run():
    point = qbat_exp.point.Point(m=8, topology="heavy_hex", root=3, distance=5, device="cpu", degree=2)
    assert pickle.loads(pickle.dumps(point)) == Point(m=8, topology="heavy_hex", root=3, distance=5)
    result = qbat_exp.runner.run(Point(m=8))
    assert (result.metrics["cx"], result.logical) == (65, build(Point(m=8)).circuit)
    assert isinstance(result.verdict, Verdict) and verify_successor(result.compiled, 8).status == "passed"
    assert min(qbat_exp.identity.PROTOCOL_REVISION, FORMAT_VERSION) >= 1
    with pytest.raises(InputError):
        Point(m=0)


def test_a_file_is_read_rewritten_and_verified():
    source = read_circuit(CHECKOUT / "examples" / "circuits" / "counter.real")
    for rewritten in (share_controls(source, ancillas=5), order_controls(source, "shared_first")):
        assert verify_equivalent(rewritten, source, dirty=(), seed=1, max_seconds=60, max_gb=1).status == "passed"


def test_the_plugin_is_the_class_at_its_released_path(monkeypatch):
    calls = []
    monkeypatch.setattr(SharedControlsPlugin, "pass_manager", lambda *arguments: calls.append(arguments))
    transpile(QuantumCircuit(1), basis_gates=["u", "cx"], init_method="shared_controls")
    assert len(calls) == 1


def test_a_construction_may_take_its_factors_as_one_object(monkeypatch):
    monkeypatch.setitem(BUILDERS, "inc_mine", None)

    @construction("inc_mine", "m", "direction")
    def inc_mine(point):
        return build(Point(circuit="inc_rc", m=point.m)).circuit

    assert [run(Point(circuit="inc_mine", m=5, direction=side)).verdict.status for side in "LR"] == ["passed", "failed"]


def test_the_store_is_loaded_and_the_command_runs(empty_database, monkeypatch, capsys):
    assert load_runs(empty_database).empty
    monkeypatch.setattr("sys.argv", ["qbat_exp", "--version"])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(SystemExit, match="0"):
        main()
    assert qbat_exp.__version__ in capsys.readouterr().out
