"""Recorded devices. These need the extra `ibm`."""

from dataclasses import replace

import pytest

from helpers.devices import assert_native, counter, two_qubit_gates
from qbat_exp import InputError, Point, build, compile_for, run
from qbat_exp.devices import backends
from qbat_exp.experiment import identity
from qbat_exp.experiment.checks import check_compiled
from qbat_exp.verify import verify_successor
from qbat_exp.verify.verdict import Limits

fake_provider = pytest.importorskip("qiskit_ibm_runtime.fake_provider")


def errors(compiled, target):
    sites = ((gate.name, tuple(compiled.find_bit(qubit).index for qubit in gate.qubits)) for gate in compiled.data)
    return [target[name][on].error for name, on in sites]


@pytest.mark.parametrize(
    "factors",
    [
        {"topology_name": "FakeFez", "layout": "beam", "synthesis": "hoisted"},
        {"topology_name": "sherbrooke", "layout": "beam", "opt_level": 1},
        {"topology_name": "sherbrooke", "layout": "structured"},
        {"topology_name": "ibm_torino", "direction": "R"},
        {"circuit": "inc_native", "m": 30},
    ],
)
def test_a_run_is_native_proved_and_off_the_dead_couplers(factors):
    result = run(Point(**{"m": 6, "topology": "backend"} | factors))
    target = backends.recorded_backend(result.point.topology_name).target
    assert_native(result.compiled, target)
    assert (result.verdict.status, result.verdict.proved) == ("passed", True)
    assert result.metrics["cx"] == len(two_qubit_gates(result.compiled))
    expected = 1.0
    for error in errors(result.compiled, target):
        expected *= 1 - error
    assert 0 < result.metrics["success"] == pytest.approx(expected)


def test_a_gate_against_the_direction_of_its_coupler_fails():
    point = Point(m=3, topology="backend", topology_name="sherbrooke")
    result = run(point)
    gate = next(gate for gate in result.compiled.data if gate.name == "ecr")
    result.compiled.ecr(*gate.qubits[::-1]), result.compiled.ecr(*gate.qubits[::-1])
    verdict = check_compiled(point, build(point), result.compiled, ["ecr", "rz", "sx", "x"], result.device, Limits())
    assert (verdict.status, verdict.method) == ("failed", "device")


def test_compile_for_takes_a_counter_of_30_bits_to_fez():
    backend = fake_provider.FakeFez()
    result = compile_for(counter(30), backend)
    assert result.count_ops()["cz"] <= 450
    assert max(errors(result, backend.target)) < 1
    assert verify_successor(result, 30).status == "passed"


def test_compile_for_takes_a_device_with_two_kinds_of_coupler():
    backend = fake_provider.FakeCairoV2()
    result = compile_for(counter(6), backend)
    assert_native(result, backend.target)
    assert verify_successor(result, 6).status == "passed"


def test_another_calibration_is_another_point(monkeypatch):
    point = Point(topology="backend")
    before = identity.identity(point, "", {})
    monkeypatch.setattr(identity, "calibration_digest", lambda _: backends.calibration_digest("marrakesh"))
    assert identity.identity(point, "", {}) != before


@pytest.mark.parametrize(
    ("factors", "told"), [({"topology_name": "fezz"}, "sherbrooke.*mean fez"), ({"m": 90}, "wide")]
)
def test_what_cannot_run_is_refused(factors, told):
    with pytest.raises(InputError, match=told):
        run(replace(Point(topology="backend"), **factors))


def test_a_sweep_stores_the_name_and_the_estimate(project):
    project.run("m=4", "topology=backend", "topology.name=lagos", "layout=beam")
    (stored,) = project.runs()
    assert (stored.data.params["topology"], stored.data.params["topology.name"]) == ("backend", "lagos")
    assert 0 < stored.data.metrics["success"] < 1
