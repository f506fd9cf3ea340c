"""Which runs count, and that nothing is pooled without a word."""

import pytest

from helpers.invented import FAILURE, record, runs_of
from qbat_exp import InputError

POINT = {"m": 8}
IMPORTED = {"imported": "reference"}


def counted(runs):
    return sorted(runs.finished.cx)


def test_the_newest_of_repeated_runs_counts_and_a_disagreement_is_reported():
    runs = runs_of([record(POINT, cx=70), record(POINT, cx=65)])
    assert counted(runs) == [65]
    assert "Left out, as another run of the same point counts: 1." in runs.notes
    assert "Points whose repeated runs disagree in CX or depth: 1." in runs.notes


def test_a_computed_run_beats_a_newer_imported_one():
    assert counted(runs_of([record(POINT, cx=65), record(POINT, IMPORTED, cx=70)])) == [65]


def test_a_failed_check_hides_an_older_pass_and_a_time_out_does_not():
    passed = record(POINT, cx=65)
    failed = runs_of([passed, record(POINT, FAILURE, cx=3)])
    assert counted(failed) == []
    assert "Left out, as failed: 1." in failed.notes
    assert counted(runs_of([passed, record(POINT, FAILURE | {"failure": "timeout", "logical.fingerprint": ""})])) == [
        65
    ]


def test_seeds_of_an_old_construction_are_not_pooled_with_the_new():
    old = [record({"m": 8, "seed": seed}, {"logical.fingerprint": "old"}, cx=100) for seed in (1, 2)]
    other_m = record({"m": 9}, {"logical.fingerprint": "nine"}, cx=77)
    runs = runs_of([*old, other_m, record({"m": 8, "seed": 3}, {"logical.fingerprint": "new"}, cx=65)])
    assert counted(runs) == [65, 77]
    assert "Left out, as their construction or input file has changed since: 2." in runs.notes


def test_a_circuit_made_for_its_device_differs_between_devices_without_having_changed():
    made = [
        record({"circuit": "inc_native", "topology": name}, {"logical.fingerprint": name}) for name in ("line", "full")
    ]
    assert len(runs_of(made).finished) == 2


def test_an_edited_device_file_starts_afresh():
    device = {"topology": "file", "topology_path": "chip.json"}
    edits = [record(device | {"seed": seed}, {"topology.sha256": str(seed)}, cx=seed) for seed in (1, 2)]
    assert counted(runs_of(edits)) == [2]


def test_one_qiskit_version_counts():
    newer = [record({"m": m}, {"qiskit_version": "2.6.3"}, cx=953) for m in (8, 9)]
    records = [record(POINT, cx=65), *newer]
    assert counted(runs_of(records)) == [65]
    assert runs_of(records).notes[1].startswith("Made with Qiskit 2.6.3, and left out")
    assert counted(runs_of(records, "2.6.3")) == counted(runs_of(newer)) == [953, 953]
    with pytest.raises(InputError, match=r"runs of Qiskit 2\.5\.2, 2\.6\.3 only"):
        runs_of(records, "1.0")


def test_a_study_is_found_by_its_factors_and_names_what_it_lacks():
    outside = record({"m": 8, "seed": 12})
    runs = runs_of([record({"m": 8}, cx=65), record({"m": 12}, FAILURE), outside])
    found, lacking = runs.make(lambda runs: runs.study("generality"))
    assert found.cx.tolist() == [65]
    assert lacking == ["118 missing and 1 failed of 120 points: run `python -m qbat_exp experiment=generality`"]
