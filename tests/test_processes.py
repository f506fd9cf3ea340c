"""Work on forked children gives what a plain loop gives, and leaves no process."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from helpers.commands import alive, kill_group, wait_for
from qbat_exp import InputError, processes

SLEEPERS = """
import time
from qbat_exp import cli, processes

def sleep(_):
    with processes.on_every_core(lambda name: print(end=name, flush=True) or time.sleep(200), "abcd") as made:
        list(made)

processes.usable_cores, cli._dispatch = lambda: 2, sleep
cli.main()
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="forks on Linux only")


@pytest.mark.parametrize("cores", [1, pytest.param(3, marks=linux_only)])
def test_results_come_in_order_and_an_error_keeps_its_type(monkeypatch, cores):
    def make(name):
        if name == "bad":
            raise InputError("no such figure")
        return name.upper(), os.getpid()

    monkeypatch.setattr(processes, "usable_cores", lambda: cores)
    with processes.on_every_core(make, [*"abcde", "bad"]) as made:
        letters, makers = zip(*(next(made) for _ in range(5)), strict=True)
        with pytest.raises(InputError, match="no such figure"):
            next(made)
    assert "".join(letters) == "ABCDE"
    assert (os.getpid() in makers) == (cores == 1)


@linux_only
@pytest.mark.parametrize("stop", ["ctrl_c", "kill"])
def test_no_child_outlives_a_stopped_parent(stop):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    parent = subprocess.Popen([sys.executable, "-c", SLEEPERS], text=True, process_group=0, **pipes)
    try:
        assert sorted(parent.stdout.read(2)) == ["a", "b"]
        children = psutil.Process(parent.pid).children()
        assert len(children) == 2
        if stop == "kill":
            parent.kill()
        else:
            os.killpg(parent.pid, signal.SIGINT)
        assert parent.communicate(timeout=60)[1] == ("" if stop == "kill" else "Stopped.\n")
        wait_for(lambda: not alive(children), seconds=20)
    finally:
        kill_group(parent)
