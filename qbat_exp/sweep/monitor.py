"""While the batches run: move their results into the store, and show how far they are."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Event, Thread

from tqdm import tqdm

from qbat_exp.errors import StoreError
from qbat_exp.sweep.batch import Batch
from qbat_exp.sweep.plan import Job
from qbat_exp.tracking.record import Outcome
from qbat_exp.tracking.store import Store

_PROGRESS_SECONDS = 0.25
_DRAIN_SECONDS = 1.0
_LOGGED_PROGRESS_SECONDS = 30


class Monitor:
    def __init__(self, store: Store, jobs: Sequence[Job], batches: Sequence[Batch]) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self._store, self._batches = store, batches
        self._costs = {job.identity: round(job.seconds * 1000) for job in jobs}
        self._failures = 0
        self._store_is_down = False
        self._stop = Event()
        # The bar counts estimated time, not points, so that its forecast holds when the long points come first.
        self._bar = tqdm(
            total=sum(self._costs.values()),
            desc=self._description(),
            bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}, about {remaining} left",
            mininterval=0 if sys.stderr.isatty() else _LOGGED_PROGRESS_SECONDS,
            maxinterval=2 * _LOGGED_PROGRESS_SECONDS,
            miniters=0,
            smoothing=0,
        )
        tasks = (self._follow, _PROGRESS_SECONDS), (self._drain, _DRAIN_SECONDS)
        self._threads = [Thread(target=self._repeat, args=task, daemon=True) for task in tasks]

    def __enter__(self) -> "Monitor":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()
        self._follow()
        self._bar.close()

    def _repeat(self, task: Callable[[], None], seconds: float) -> None:
        while not self._stop.is_set():
            task()
            self._stop.wait(seconds)

    def _follow(self) -> None:
        done = 0
        for batch in self._batches:
            for identity, outcome in batch.new_outcomes():
                self.outcomes[identity] = outcome
                self._failures += outcome.verification == "failed"
                done += self._costs[identity]
        self._bar.set_description_str(self._description(), refresh=False)
        with suppress(OSError):  # a closed terminal is no reason to stop
            self._bar.update(done)

    def _description(self) -> str:
        return f"{len(self.outcomes):,}/{len(self._costs):,} points" + f", {self._failures} failed" * bool(
            self._failures
        )

    def _drain(self) -> None:
        try:
            self._store.prepare()
            self._store.drain(self._stop)
            self._store_is_down = False
        except StoreError as error:
            if not self._store_is_down and not self._stop.is_set():
                self._bar.write(f"{error}. The sweep goes on, and results wait on disk", file=sys.stderr)
            self._store_is_down = True
