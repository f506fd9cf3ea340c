"""Let a launcher's process end when the sweep does, even if that is killed with no chance to say so."""

import os
import time
from contextlib import suppress
from functools import cache
from threading import Thread

import psutil

_POLL_SECONDS = 0.5


@cache
def end_with(owner: int) -> None:
    if owner != os.getpid():
        Thread(target=_watch, args=(owner,), daemon=True).start()


def _watch(owner: int) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(owner)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(1)  # the workers of this process die with it
