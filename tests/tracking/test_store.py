"""The local store, held against what MLflow itself writes and reads."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from helpers.commands import Project
from qbat_exp.errors import InputError, StoreError
from qbat_exp.tracking import open_store
from qbat_exp.tracking.local import LocalStore
from qbat_exp.tracking.record import Record
from qbat_exp.tracking.spool import Spool


def record(identity="a1", **changes):
    return Record(
        **{
            "experiment": "adhoc",
            "name": "it's a 'run'; é",
            "status": "FINISHED",
            "params": {"m": "4", "circuit.path": "'); DROP TABLE runs; --"},
            "metrics": {"cx": 17.0, "infidelity": 1e-17},
            "tags": {"identity": identity, "format_version": "1", "verification": "passed"},
            "start_time": 1000,
            "end_time": 2000,
        }
        | changes
    )


def add(store, *records):
    for one in records:
        store.spool.add(one, {"note.txt": b"kept"})
    store.drain()


@pytest.fixture
def store(project):
    return open_store(project.folder / "runs" / "mlflow.db")


def test_our_rows_are_those_that_mlflows_client_writes(project, store):
    ours, client = record(), project.client
    add(store, ours)
    experiment = client.get_experiment_by_name("adhoc").experiment_id
    theirs = client.create_run(experiment, ours.start_time, ours.tags, ours.name).info.run_id
    for key, value in ours.params.items():
        client.log_param(theirs, key, value)
    for key, value in ours.metrics.items():
        client.log_metric(theirs, key, value, ours.end_time)
    client.set_terminated(theirs, end_time=ours.end_time)

    def rows(run_id):
        with closing(sqlite3.connect(store.path)) as db:
            lines = [line for line in db.iterdump() if run_id in line]
        return sorted(line.replace(run_id, "RUN") for line in lines)

    assert rows(ours.run_id) == rows(theirs) != []
    assert {found.run_id: found for found in store.records()} == {
        ours.run_id: ours,
        theirs: replace(ours, run_id=theirs),
    }


def test_a_point_is_stored_once_unless_forced_and_only_its_own_runs_settle_it(store):
    imported = record("b2")
    imported.tags["imported"] = "reference"
    add(store, record(), record(), imported, record("c3", status="FAILED"))
    assert (len(store.records()), list(store.finished())) == (3, ["a1"])
    add(store, record(), record(forced=True), record("b2"), record("c3"))
    assert (len(store.records()), sorted(store.finished())) == (6, ["a1", "b2", "c3"])


@pytest.mark.parametrize(
    ("owner", "step"), [(LocalStore, "_move_artifacts"), (LocalStore, "_insert"), (Spool, "remove")]
)
def test_a_drain_that_dies_at_any_step_can_be_repeated(project, store, monkeypatch, owner, step):
    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(owner, step, die)
        add(store, record(forced=True))
    store.drain()
    (run,) = project.runs()
    assert (project.download(run) / "note.txt").read_text() == "kept"
    assert not list(store.spool.waiting())


def test_what_is_deleted_in_the_ui_is_compiled_again(project, store):
    first, second = record("a1"), record("b2")
    add(store, first, second)
    project.client.delete_run(first.run_id)
    assert list(store.finished()) == ["b2"]
    project.client.delete_experiment(project.client.get_experiment_by_name("adhoc").experiment_id)
    assert not store.finished()
    add(store, record("b2"))
    assert len(project.runs()) == 1


@pytest.mark.parametrize("transfer", [shutil.move, shutil.copytree])
def test_a_store_that_was_moved_or_copied_finds_its_own_artifacts(project, store, transfer):
    add(store, record())
    elsewhere = Project(project.folder / "new place é")
    transfer(project.folder / "runs", elsewhere.folder / "runs")
    assert list(open_store(elsewhere.folder / "runs" / "mlflow.db").finished()) == ["a1"]
    shutil.rmtree(project.folder / "runs", ignore_errors=True)
    (run,) = elsewhere.runs()
    assert (elsewhere.download(run) / "note.txt").read_text() == "kept"
    assert "new%20place" in elsewhere.client.get_experiment_by_name("adhoc").artifact_location


def test_a_newer_format_and_a_foreign_file_are_refused(store, tmp_path):
    add(store, record(tags={"identity": "a1", "format_version": "2"}))
    with pytest.raises(StoreError, match="Upgrade qbat_exp"):
        store.records()
    (tmp_path / "other.db").write_text("not a database, and not to be overwritten")
    with pytest.raises(StoreError, match=r"other\.db"):
        open_store(tmp_path / "other.db").finished()
    with pytest.raises(InputError, match="MLFLOW_TRACKING_URI"):
        open_store("file:///somewhere/mlruns")


def test_a_sqlite_address_is_parsed_as_a_uri(store):
    add(store, record())
    for address in (f"sqlite:///{store.path}?timeout=30", f"sqlite+pysqlite:///{store.path}"):
        assert list(open_store(address).finished()) == ["a1"]
    for address in ("sqlite:///:memory:", "sqlite:///?timeout=30", "sqlite:///file:a.db?uri=true"):
        with pytest.raises(InputError, match="MLFLOW_TRACKING_URI"):
            open_store(address)
    store.path.rename(f"{store.path}?timeout=30")
    assert list(open_store(f"sqlite:///{store.path}?timeout=30").finished()) == ["a1"]


def test_a_record_that_the_store_refuses_waits_and_blocks_no_other(store):
    bad = record("b2", status="LOST")
    with pytest.raises(StoreError, match="does not take the run"):
        add(store, record("a1"), bad, record("c3"))
    assert (sorted(store.finished()), list(store.spool.waiting())) == (["a1", "c3"], [bad])
