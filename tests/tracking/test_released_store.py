"""A store and a bundle that release 0.1.0 (commit 3951186) wrote must open whole, and spare their points.

The archive holds what these commands of that commit left, with the folder's path replaced by /elsewhere:

    m=4,14 circuit=qbat,inc_native topology=line
    circuit=file circuit.path=wide.qasm,narrow.qasm synthesis=qiskit
    m=40 synthesis=noaux topology=line timeout=1
    export
"""

from dataclasses import replace
from zipfile import ZipFile

import pytest
import qiskit

from helpers.paths import CHECKOUT
from helpers.real_store import command, empty_store  # noqa: F401
from qbat_exp import Point
from qbat_exp.analysis import load_runs
from qbat_exp.analysis.selection import Runs
from qbat_exp.sweep.plan import plan
from qbat_exp.sweep.resume import reusable
from qbat_exp.tracking import open_store

# ruff: noqa: F811

CX = [6, 13, 15, 31, 105, 1149]
same_qiskit = pytest.mark.skipif(qiskit.__version__ != "2.5.2", reason="the runs were computed with Qiskit 2.5.2")


@pytest.fixture
def released(new_project):
    with ZipFile(CHECKOUT / "tests" / "data" / "store_0.1.0.zip") as archive:
        archive.extractall(new_project.folder)
    return new_project.folder / "runs" / "mlflow.db"


def artifacts(path):
    store = open_store(path)
    return {
        (run.name, file.name): file.read_bytes()
        for run in store.records()
        for file in store.artifacts(run.run_id).glob("*")
    }


def test_the_store_and_the_bundle_open_whole(released, empty_store):
    bundle = released.parents[1] / "bundle.zip"
    assert "Imported 7 runs" in command(empty_store, "import", bundle)
    assert "7 were there already" in command(released, "import", bundle)
    for store in (released, empty_store):
        runs = Runs(load_runs(store))
        assert sorted(runs.finished.cx) == CX and runs.chosen.failure.tolist().count("timeout") == 1
        assert sorted(runs.finished.cx[runs.finished.proved]) == [6, 15, 31]
    assert artifacts(released) == artifacts(empty_store) and len(artifacts(released)) == 4 * len(CX)


@same_qiskit
def test_finished_points_are_not_compiled_again_but_a_sampled_file_is(released, new_project):
    before = open_store(released).records()
    assert "4 points: 4 done, 0 left" in new_project.run("m=4,14", "circuit=qbat,inc_native", "topology=line")
    assert "Checking 1 point again" in new_project.run("circuit=file", "circuit.path=wide.qasm", "synthesis=qiskit")
    after = open_store(released).records()
    assert after[:-1] == before and "verification.proved" in after[-1].tags
    runs = Runs(load_runs(released)).finished
    assert runs.run_id[runs["circuit.path"] == "wide.qasm"].tolist() == [after[-1].run_id]


@same_qiskit
def test_a_run_without_the_tag_shows_a_changed_placement_by_its_circuit(released):
    store, (job,) = open_store(released), plan({Point(circuit="inc_native", m=14, topology="line"): "adhoc"})
    assert reusable([job], store.computed(), store)[job.identity].cx == 105
    assert not reusable([replace(job, placement="other")], store.computed(), store)
