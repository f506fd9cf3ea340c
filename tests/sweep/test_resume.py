"""Sweeps after a file, a construction or the protocol has changed, and what the analysis shows then."""

import csv
from dataclasses import replace

import pytest

from helpers.real_store import command
from qbat_exp import Point
from qbat_exp.analysis import load_runs
from qbat_exp.analysis.selection import Runs
from qbat_exp.circuits.construction import BUILDERS
from qbat_exp.experiment import identity
from qbat_exp.sweep import worker
from qbat_exp.sweep.batch import Batch
from qbat_exp.sweep.execute import execute
from qbat_exp.sweep.plan import plan
from qbat_exp.sweep.schema import Settings

SETTINGS = Settings(workers=1, batches=None, timeout=None, force=False, dry_run=False, max_seconds=120, max_gb=1)


class InThisProcess:
    """A launcher that spares each sweep the start of its workers."""

    def __init__(self, folder):
        self._batch, self.compiled = Batch(folder / "batch.jsonl"), 0
        (folder / "batch.done").unlink(missing_ok=True)

    def batch_count(self, jobs):
        return 1

    def batch(self, index):
        return self._batch

    def run(self, count):
        settings, spool, _ = self._batch.header()
        worker._prepare.cache_clear()
        for job in self._batch.jobs_left():
            record, artifacts = worker.attempt(job, settings)
            spool.add(record, artifacts)
            self._batch.report(job, record.outcome)
            self.compiled += 1


@pytest.fixture(autouse=True)
def in_project(project, monkeypatch):
    monkeypatch.chdir(project.folder)


@pytest.fixture
def sweep(project):
    def compiled(*points):
        launch = InThisProcess(project.folder)
        assert execute(plan(dict.fromkeys(points, "adhoc")), SETTINGS, launch) == 0
        return launch.compiled

    return compiled


def write(path, cx):
    path.parent.mkdir(exist_ok=True)
    gates = "".join(f"cx q[{k}],q[{k + 1}];" for k in range(cx))
    path.write_text(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[6]; {gates}')


def points(path, syntheses=("qiskit", "hoisted")):
    return [Point(circuit="file", circuit_path=str(path), synthesis=synthesis) for synthesis in syntheses]


def table():
    command("runs/mlflow.db", "tables", "circuits")
    with open("tables/circuits.csv") as file:
        return [row[:3] for row in csv.reader(file)][1:]


def test_the_table_shows_the_version_swept_last_reused_or_not(sweep, tmp_path):
    file = tmp_path / "a.qasm"
    for cx, path, compiled in ((2, "a.qasm", 2), (3, file, 2), (2, "./a.qasm", 0), (3, "a.qasm", 0)):
        write(file, cx)
        assert sweep(*points(path)) == compiled
        assert table() == [["a.qasm", str(cx), str(cx)]]
    write(file, 2)
    assert sweep(*points(file, ["hoisted"])) == 0
    assert table() == [["a.qasm", "2", "2"]]


def test_a_file_is_known_by_name_and_hash(sweep, tmp_path):
    write(tmp_path / "one" / "a.qasm", 2)
    assert sweep(*points(tmp_path / "one" / "a.qasm", ["qiskit"])) == 1
    assert sweep(*points("one/a.qasm")) == 1
    assert table() == [["a.qasm", "2", "2"]]
    write(tmp_path / "two" / "a.qasm", 2)
    write(tmp_path / "one" / "a.qasm", 3)
    assert sweep(*points("one/a.qasm"), *points("two/a.qasm")) == 2
    assert table() == [["a.qasm (1)", "3", "3"], ["a.qasm (2)", "2", "2"]]


def test_an_undone_edit_of_a_device_comes_back(sweep, tmp_path):
    ring, line = "0,1\n1,2\n2,0\n", "0,1\n1,2\n"
    shown = []
    for edges, compiled in ((ring, 1), (line, 1), (ring, 0)):
        (tmp_path / "chip.csv").write_text(edges)
        assert sweep(Point(m=3, topology="file", topology_path="chip.csv")) == compiled
        shown += Runs(load_runs()).finished.run_id.tolist()
    assert len(shown) == 3 and shown[0] == shown[2] != shown[1]


def test_one_revision_of_the_protocol_counts(sweep, monkeypatch):
    sweep(Point(m=3), Point(m=4))
    with monkeypatch.context() as patch:
        patch.setattr(identity, "PROTOCOL_REVISION", 7)
        assert sweep(Point(m=3)) == 1
    runs = Runs(load_runs())
    assert runs.finished.protocol_revision.tolist() == ["7"]
    assert "Left out, as made under another revision of the compile protocol: 2." in runs.notes
    assert sweep(Point(m=3)) == 0
    assert Runs(load_runs()).finished.protocol_revision.tolist() == ["1", "1"]


def test_a_changed_placement_is_compiled_again(sweep, monkeypatch):
    point, builder = Point(circuit="inc_native", m=4, topology="line"), BUILDERS["inc_native"]

    def mirrored(**factors):
        built = builder.build(**factors)
        return replace(built, placement=tuple(max(built.placement) - site for site in built.placement))

    assert (sweep(point), sweep(point)) == (1, 0)
    monkeypatch.setitem(BUILDERS, "inc_native", replace(builder, build=mirrored))
    assert (sweep(point), sweep(point)) == (1, 0)
    stored = load_runs()
    assert len(stored) == 2 and Runs(stored).finished.run_id.tolist() == [stored.run_id[1]]
