"""Which experiment the UI's link opens, and what its tags hold. tests/test_server.py follows the link."""

import json

import pytest

from qbat_exp.experiment.studies import STUDIES, description
from qbat_exp.tracking import experiments, open_store
from qbat_exp.tracking.record import Record

VIEW = "mlflow.sharedViewState.qbat_exp"


@pytest.fixture
def store(project):
    return open_store(project.folder / "runs" / "mlflow.db")


def add(store, experiment, identity, metrics=None, **tags):
    tags |= {"identity": identity, "format_version": "1", "verification": "passed"}
    fields = {"name": identity, "status": "FINISHED", "params": {}, "start_time": 1, "end_time": 2}
    store.write([Record(experiment=experiment, metrics=metrics or {}, tags=tags, **fields)])


def test_the_link_follows_the_latest_sweep_even_if_it_compiled_nothing(project, store):
    def opened_after(experiment_of):
        experiments.mark_swept(store, experiment_of)
        return experiments.swept_last(store)[1]

    assert experiments.swept_last(store) is None
    add(store, "adhoc", "a")
    add(store, "mirror", "b")
    add(store, "mirror", "c")
    add(store, "production", "d", imported="true")
    assert experiments.swept_last(store)[1] == "mirror"
    assert opened_after(dict.fromkeys("abc", "adhoc")) == "adhoc"
    assert opened_after(dict.fromkeys("abc", "quick")) == "mirror"
    project.client.delete_experiment(experiments.swept_last(store)[0])
    assert experiments.swept_last(store)[1] == "adhoc"


def test_views_suit_the_runs_and_a_users_edits_stay(project, store):
    client = project.client
    add(store, "mirror", "a", {"m": 4})
    add(store, "circuits", "b", {"qubits": 4})
    experiments.present(store, description)
    mirror, circuits, default = map(client.get_experiment_by_name, ("mirror", "circuits", "Default"))
    for experiment, size in ((mirror, "m"), (circuits, "qubits")):
        assert json.loads(json.loads(experiment.tags[VIEW])["state"])["compareRunCharts"][0]["xaxis"]["key"] == size
    assert mirror.tags["mlflow.note.content"].startswith("The mirror test")
    assert default.tags == {}

    edits = {
        "mlflow.note.content": "",
        VIEW: json.dumps({"name": "mine", "createdAt": 1, "updatedAt": 2, "state": "{}"}),
    }
    for tag in edits.items():
        client.set_experiment_tag(mirror.experiment_id, *tag)
    experiments.present(store, description)
    assert client.get_experiment_by_name("mirror").tags == mirror.tags | edits


def test_each_study_has_a_short_description_of_its_own():
    descriptions = {description(name) for name in (*STUDIES, "adhoc", "mine")}
    assert len(descriptions) == len(STUDIES) + 2
    assert all(20 < len(text) < 250 for text in descriptions)
