"""What a sweep does around its points: its folder, Hydra's callbacks and launchers, and folders of circuit files."""

import psutil
import pytest

from helpers.commands import alive, wait_for, workers_of
from qbat_exp import InputError, Point
from qbat_exp.experiment.folders import circuit_files
from qbat_exp.sweep.plan import plan

QASM = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\n{gates}\n'
CALLBACK = """
from pathlib import Path
from hydra.experimental.callback import Callback

class Ends(Callback):
    def on_multirun_end(self, config, **_):
        with Path("ends").open("a") as file:
            file.write("end\\n")
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def qasm(gates="ccx q[0],q[1],q[2];", width=3):
    return QASM.format(width=width, gates=gates)


def test_two_sweeps_in_one_folder_keep_their_own_state_and_each_ends_once(project):
    write(project.folder, {"ends_callback.py": CALLBACK})
    common = ["hydra.sweep.dir=shared", "+hydra.callbacks.ends._target_=ends_callback.Ends", "workers=1"]
    project.run("m=4,5", *common)
    assert "1 passed" in project.run("m=4", "force=true", *common)
    assert sorted(run.data.params["m"] for run in project.runs()) == ["4", "4", "5"]
    assert (project.folder / "ends").read_text() == "end\n" * 2


def test_callbacks_hear_of_the_end_of_a_sweep_that_fails(project):
    write(project.folder, {"ends_callback.py": CALLBACK})
    callback = "+hydra.callbacks.ends._target_=ends_callback.Ends"
    project.run("m=60", "synthesis=noaux", "topology=line", "timeout=0.1", callback, code=1)
    assert (project.folder / "ends").read_text() == "end\n"


def test_no_process_of_a_presets_joblib_launcher_outlives_a_killed_sweep(project):
    preset = "# @package _global_\ndefaults: [{override /hydra/launcher: joblib}]\nm: 60\n"
    write(project.folder, {"conf/experiment/mine.yaml": preset})
    slow = ["experiment=mine", "synthesis=noaux", "topology=line"]
    sweep = project.start("--config-dir=conf", *slow, "hydra.launcher.n_jobs=2")  # one of the two stays idle
    wait_for(lambda: sweep.poll() is not None or workers_of(sweep))
    family = psutil.Process(sweep.pid).children(recursive=True)
    sweep.kill()
    wait_for(lambda: not alive(family), seconds=30)


def test_a_folders_bad_files_are_all_named_and_the_rest_run(project):
    files = {
        "a/same.qasm": qasm(),
        "b/c/same.qasm": qasm("cx q[0],q[1];"),
        "empty.real": "",
        "b/cut.qasm": qasm("cx q"),
    }
    write(project.folder / "in", files)
    output = project.run("circuit=file", "circuit.path=in", "workers=1", code=1)
    assert output.count("in/empty.real") == output.count("in/b/cut.qasm") == 2  # with its cause, and at the end
    counts = {run.data.params["circuit.path"]: run.data.metrics["cx"] for run in project.runs()}
    assert counts == {"in/a/same.qasm": 6, "in/b/c/same.qasm": 1}


def test_which_faults_of_a_file_stop_the_sweep(tmp_path):
    write(tmp_path, {"good.qasm": qasm(), "wide.qasm": qasm(width=30), "a.qasm": "?", "b.qasm": "?"})

    def planned(*names):
        on = {"circuit": "file", "topology": "heavy_hex", "distance": 3}
        points = [Point(circuit_path=str(tmp_path / name), seed=seed, **on) for name in names for seed in (1, 2)]
        bad_files = {}
        return len(plan(dict.fromkeys(points, "adhoc"), bad_files)), list(bad_files.values())

    assert planned("wide.qasm", "good.qasm") == (2, [str(tmp_path / "wide.qasm")])
    with pytest.raises(InputError, match=r"(?s)a\.qasm.*b\.qasm"):
        planned("a.qasm", "b.qasm")
    with pytest.raises(InputError, match=r"missing\.qasm"):
        planned("good.qasm", "missing.qasm")


def test_a_folder_leaves_out_what_is_hidden_stored_or_met_again(tmp_path):
    stored = [f"runs/artifacts/1/artifacts/{name}" for name in ("compiled.qpy.gz", "coupling_map.json")]
    write(tmp_path, dict.fromkeys(["x.qasm/y.real", ".venv/z.qasm", "notes.txt", *stored], ""))
    (tmp_path / "x.qasm" / "loop").symlink_to(tmp_path)
    assert circuit_files(tmp_path) == [str(tmp_path / "x.qasm" / "y.real")]
    assert circuit_files((tmp_path / stored[0]).parent) == [str(tmp_path / stored[0])]
