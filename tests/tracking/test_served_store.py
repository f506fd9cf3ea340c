"""A local store behind a real MLflow server on loopback, and a client that knows only its address."""

import math
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

from helpers.commands import Project, free_port, start_ui
from helpers.invented import record
from helpers.real_store import command
from qbat_exp.errors import StoreError
from qbat_exp.tracking import open_store
from qbat_exp.tracking.remote import RemoteStore

FILES = {"compiled.qpy.gz": b"circuit", "config.yaml": b"m: 4"}


@pytest.fixture(scope="module")
def served(tmp_path_factory, empty_database):
    with Project(tmp_path_factory.mktemp("served")) as project:
        (project.folder / "runs").mkdir()
        local = open_store(shutil.copy(empty_database, project.folder / "runs"))
        add(local, run(3, "made_locally"))
        port = free_port()
        start_ui(project, port)
        yield local, f"http://127.0.0.1:{port}"


@pytest.fixture
def remote(served, tmp_path):
    return RemoteStore(served[1], tmp_path)


def run(m, experiment, **changes):
    return replace(record({"m": m}), experiment=experiment, **changes)


def add(store, *records, files=FILES):
    for one in records:
        store.spool.add(one, files)
    store.drain()


def stored(store, experiment):
    return {int(one.params["m"]): one for one in store.records() if one.experiment == experiment}


def files_of(store, one):
    with tempfile.TemporaryDirectory() as scratch:
        return {file.name: file.read_bytes() for file in store.artifacts(one.run_id, Path(scratch)).iterdir()}


def test_artifacts_travel_through_the_server_though_its_experiment_names_a_path(served, remote, monkeypatch):
    from mlflow.store.artifact.local_artifact_repo import LocalArtifactRepository

    def on_the_clients_disk(*_):
        raise AssertionError("the client took the server's path for its own")

    monkeypatch.setattr(LocalArtifactRepository, "__init__", on_the_clients_disk)
    files = FILES | {"logical.qpy.gz": bytes(11 * 2**20)}
    add(remote, run(4, "made_locally"), files=files)
    sent = stored(remote, "made_locally")[4]
    assert files_of(served[0], sent) == files_of(remote, sent) == files


def test_the_file_behind_a_server_exports_its_circuits(served, remote, tmp_path):
    local = served[0]
    add(remote, run(5, "made_remotely"))
    sent = stored(local, "made_remotely")[5]
    assert files_of(local, sent) == FILES and sent == stored(remote, "made_remotely")[5]
    count = len(local.records())
    assert f"{count} runs, {count} with circuits" in command(local.path, "export", "--out", tmp_path / "all.zip")
    shutil.copy(local.path, tmp_path / "bare.db")
    assert "were not found" in command(tmp_path / "bare.db", "export", "--out", tmp_path / "bare.zip")


def test_a_deleted_experiment_and_a_refused_record_block_nothing(remote):
    add(remote, run(6, "deleted"))
    client = remote._client
    old = client.get_experiment_by_name("deleted").experiment_id
    client.delete_experiment(old)
    refused = run(7, "other", metrics={"not a <name>": 1.0})
    with pytest.raises(StoreError, match="does not take the run 'qbat m=7"):
        add(remote, refused, run(6, "deleted"), run(8, "other"))
    assert (list(stored(remote, "deleted")), list(stored(remote, "other"))) == ([6], [8])
    assert [one.run_id for one in remote.spool.waiting()] == [refused.run_id]
    assert (client.get_experiment(old).name, client.get_experiment(old).lifecycle_stage) == (
        f"deleted (deleted {old})",
        "deleted",
    )


def test_tags_and_nan_reach_a_server(served, remote):
    add(remote, run(9, "tagged", metrics={"cx": 1.0, "depth": 1.0, "score": math.nan}))
    remote.set_tags({stored(remote, "tagged")[9].run_id: {"reused": "5"}})
    for store in (served[0], remote):
        found = stored(store, "tagged")[9]
        assert found.tags["reused"] == "5" and math.isnan(found.metrics["score"])
