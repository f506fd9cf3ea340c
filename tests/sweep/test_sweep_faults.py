"""Real processes, killed, interrupted and starved. One more sweep must always make the store whole."""

import random
import resource
import signal
import time

import psutil
import pytest

from helpers.commands import alive, finish, kill_group, wait_for, workers_of

pytestmark = pytest.mark.faults

GRID = ["m=4..9", "topology=line,heavy_hex", "seed=1..3"]
SLOW = ["m=40", "synthesis=noaux", "topology=line"]  # about a minute, nearly all of it in Rust
SABOTAGE = """
import sys
if "qbat_exp.sweep.worker" in sys.orig_argv:
    from qbat_exp.experiment import runner

    def sabotaged(point, built, device, real=runner.compile_pair):
        if point.m == 5:
            raise RuntimeError("no luck at five")
        unoptimised, compiled = real(point, built, device)
        if point.m == 6:
            compiled.x(0)
        return unoptimised, compiled

    runner.compile_pair = sabotaged
"""


def busy_workers(sweep, cpu_seconds):
    return [worker for worker in workers_of(sweep) if sum(worker.cpu_times()[:2]) > cpu_seconds]


def test_failures_are_listed_logged_and_tried_again(project):
    project.patch_python(SABOTAGE)
    output = project.run("m=4..7", code=1)
    assert "failed: qbat m=5 L-asc clean full seed=11: RuntimeError: no luck at five" in output
    assert "failed: qbat m=6 L-asc clean full seed=11: on input" in output
    failed = {run.data.params["m"]: run for run in project.runs("status = 'FAILED'")}
    assert {m: run.data.tags["failure"] for m, run in failed.items()} == {"5": "error", "6": "verification"}
    assert "no luck" in (project.download(failed["5"]) / "traceback.txt").read_text()
    project.assert_whole(2)
    project.patch_python("")
    assert "2 done, 2 left" in project.run("m=4..7")
    project.assert_whole(4)


def test_a_timeout_stops_a_point_inside_qiskit_and_the_rest_go_on(project):
    output = project.run("m=4,60", *SLOW[1:], "timeout=4", "workers=1", code=1)
    assert "failed: qbat m=60 L-asc noaux line seed=11: it ran past timeout=4 s" in output
    assert [run.data.tags["failure"] for run in project.runs("status = 'FAILED'")] == ["timeout"]
    project.assert_whole(1)


def test_a_killed_worker_costs_one_point(project):
    sweep = project.start("m=4,5,40", *SLOW[1:], "workers=2")
    wait_for(lambda: project.outcomes_reported() == 2)
    for worker in workers_of(sweep):
        worker.kill()
    assert "m=40 L-asc noaux line seed=11: its worker died of signal 9" in finish(sweep, code=1)
    project.assert_whole(2)
    assert "2 done, 1 left" in project.run("m=4,5,40", *SLOW[1:], "dry_run=true")


@pytest.mark.parametrize("launcher", ["basic", "joblib"])
def test_ctrl_c_keeps_finished_work_and_leaves_no_process(project, launcher):
    sweep = project.start("m=4,5,60", *SLOW[1:], "workers=2", f"hydra/launcher={launcher}")
    wait_for(lambda: project.outcomes_reported() == 2)
    family = psutil.Process(sweep.pid).children(recursive=True)
    sweep.send_signal(signal.SIGINT)
    assert "2 passed, 1 not run" in finish(sweep, code=130)
    wait_for(lambda: not alive(family), seconds=20)
    assert len(project.runs()) == len(project.assert_whole(2))


def test_workers_die_with_a_killed_sweep(project):
    sweep = project.start("m=60", *SLOW[1:])
    workers = wait_for(lambda: busy_workers(sweep, 3))
    sweep.kill()
    wait_for(lambda: not alive(workers), seconds=20)


def test_kill_9_at_many_moments(new_project):
    runs, rng = new_project.folder / "runs", random.Random(5)
    moments = [
        runs.exists,
        lambda: list(runs.glob(".mlflow.db.new-*")),
        lambda: any(path.stat().st_size for path in runs.glob(".mlflow.db.new-*/new.db")),
        (runs / "mlflow.db").exists,
        *[None] * 5,
    ]
    grid = [*GRID[:2], "seed=1..12"]
    for moment in moments:
        reported = new_project.outcomes_reported()
        sweep = new_project.start(*grid)

        def reached(moment=moment, reported=reported, sweep=sweep):
            return sweep.poll() is not None or (moment() if moment else new_project.outcomes_reported() > reported)

        wait_for(reached)
        time.sleep(0 if moment else rng.uniform(0, 0.3))
        kill_group(sweep)
    new_project.run(*grid)
    new_project.assert_whole(144)
    assert not list(runs.glob(".mlflow.db.new-*"))


def test_two_sweeps_started_together_on_an_empty_folder(new_project):
    for sweep in [new_project.start(*GRID, "workers=1") for _ in range(2)]:
        assert "36 passed" in finish(sweep)
    new_project.assert_whole(36)


def test_a_folder_that_cannot_be_written_is_refused_before_compiling(new_project):
    (new_project.folder / "runs").write_text("a file in the way")
    assert "cannot write results to" in new_project.run(*SLOW, code=1)


def full_disk(size):
    """Permissions do not bind root, but a limit on file size does."""
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def test_results_wait_while_the_store_cannot_grow(project):
    project.run("m=3")  # fills the just-in-time cache, which the limit would refuse too
    output = project.run(*GRID, code=1, **full_disk(100_000))
    assert "Results wait in" in output
    assert "36 points: 36 done" in project.run(*GRID)
    project.assert_whole(37)


def test_a_sweep_stops_when_its_results_cannot_be_kept(project):
    project.run("m=3")
    assert "cannot write results to" in project.run("m=4,20", "synthesis=noaux", code=1, **full_disk(30_000))
    project.run("m=4,20", "synthesis=noaux")
    project.assert_whole(3)
