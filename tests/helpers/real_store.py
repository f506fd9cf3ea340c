"""One small store of real runs, which the tests of the analysis share and never write to."""

import shutil
from contextlib import redirect_stdout
from functools import cache
from io import StringIO

import pytest

from helpers.commands import Project
from qbat_exp.analysis.commands import run_command

HOSTILE = "=<script>alert(1)<b>$x^$|_%&.qasm"
RUNS = 10


@pytest.fixture
def real_store(tmp_path_factory, empty_database):
    return _swept(tmp_path_factory.getbasetemp() / "real_store", empty_database)


@pytest.fixture
def empty_store(tmp_path, empty_database):
    (tmp_path / "empty").mkdir()
    return shutil.copyfile(empty_database, tmp_path / "empty" / "mlflow.db")


@cache
def _swept(folder, empty_database):
    """Table II's rows for m = 8, and one file under two syntheses."""
    (folder / "runs").mkdir(parents=True)
    shutil.copy(empty_database, folder / "runs")
    (folder / HOSTILE).write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; ccx q[0],q[1],q[2];')
    (folder / "own" / "experiment").mkdir(parents=True)
    (folder / "own" / "experiment" / "small.yaml").write_text(
        "# @package _global_\n"
        "grids:\n"
        "  - {m: 8, order: 'asc,desc', opt_level: 0..3}\n"
        f"  - {{circuit: file, circuit.path: '{HOSTILE}', synthesis: 'qiskit,hoisted'}}\n"
    )
    with Project(folder) as project:
        project.run("--config-dir", "own", "experiment=small", "workers=1")
    return folder / "runs" / "mlflow.db"


def command(store, *arguments):
    """What a command prints. It runs in this process, which spares each test seconds of imports."""
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(StringIO()) as printed:
        patch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{store}")
        assert run_command([str(argument) for argument in arguments]) == 0
    return printed.getvalue()
