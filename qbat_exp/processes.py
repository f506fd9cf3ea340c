"""Child processes: how many fit, and that none outlives its parent."""

import ctypes
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

Made = TypeVar("Made")

_PR_SET_PDEATHSIG = 1
_inherited: list[Callable[[str], Any]] = []


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, int(os.environ.get("SLURM_CPUS_PER_TASK", cores)))


def end_with_parent(parent: int) -> None:
    """Have Ctrl-C end this process without a word, and on Linux the death of its parent too."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler would wait for Qiskit's Rust code to return
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(0)


@contextmanager
def on_every_core(make: Callable[[str], Made], names: Sequence[str]) -> Iterator[Iterator[Made]]:
    """`map(make, names)`, under way while the block runs.

    The children are forked, since importing and receiving the data would take them longer than the work. Only Linux
    forks safely, so elsewhere it is a plain `map`.
    """
    workers = min(usable_cores(), len(names))
    if workers < 2 or sys.platform != "linux":
        yield map(make, names)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _inherit, (make, os.getpid()))
    try:
        yield pool.map(_make, names)
    finally:
        pool.shutdown(cancel_futures=True)


def _inherit(make: Callable[[str], Any], parent: int) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent(parent)
    _inherited.append(make)


def _make(name: str) -> Any:
    return _inherited[-1](name)
