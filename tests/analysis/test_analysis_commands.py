"""The DataFrame and the commands, on a store that a real sweep wrote."""

import pytest

from helpers.real_store import RUNS, command, empty_store, real_store  # noqa: F401
from qbat_exp import InputError
from qbat_exp.analysis import load_runs

# ruff: noqa: F811


def test_the_store_as_a_typed_frame(real_store, tmp_path):
    runs = load_runs(real_store)
    assert len(runs) == RUNS
    assert runs.query("order == 'asc' and m == 8").sort_values("opt_level").cx.tolist() == [127, 65, 65, 65]
    assert not ((runs.m == 8) & (runs.failure == "timeout")).any()
    types = {"m": "Int64", "cx": "Int64", "infidelity": "float64", "verification": "string", "imported": "bool"}
    nothing = load_runs(tmp_path / "absent.db")
    for frame in (runs, nothing):
        assert {name: str(frame[name].dtype) for name in types} == types
    assert nothing.empty and not (tmp_path / "absent.db").exists()


def test_tables_and_figures_are_written_with_what_they_lack(real_store, tmp_path):
    printed = command(real_store, "tables", "2", "--out", tmp_path)
    assert "24 missing of 32 points: run `python -m qbat_exp experiment=mechanism`" in printed
    assert (tmp_path / "table2.csv").read_text().splitlines()[1:] == [
        "8,L-ASC,127,65,65,65",
        "8,L-DESC,127,127,125,125",
    ]
    assert "Partial data" in (tmp_path / "table2.md").read_text()
    assert r"8 & L-ASC & 127 & 65 & 65 & 65 \\" in (tmp_path / "table2.tex").read_text()
    command(real_store, "figures", "4", "--out", tmp_path)
    assert (tmp_path / "figure4.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "figure4.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["figures", "10"], "no figure '10'. The figures are 1, 2,"),
        (["figures", "8"], "no runs for figure 8"),
        (["tables", "--qiskit", "9"], "runs of Qiskit"),
        (["tables", "2", "--out", "taken"], "taken is a file"),
        (["export", "--out", "."], "it is a folder"),
        (["import"], "required: BUNDLE"),
        (["import", "absent.zip"], "No such file"),
        (["import", "taken"], "not a zip file"),
        (["reference", "--read", "."], "has no reference results"),
        (["report", "--colour"], "unrecognized arguments"),
    ],
)
def test_bad_input_gets_one_line(real_store, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").write_text("text")
    with pytest.raises(InputError, match=message):
        command(real_store, *arguments)


def test_an_empty_store_says_how_to_fill_it(new_project):
    assert "python -m qbat_exp reference" in new_project.run("report", code=2)
    assert list(new_project.folder.iterdir()) == []
