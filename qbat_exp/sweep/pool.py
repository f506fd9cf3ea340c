"""Run a batch on worker processes. Only a process can be stopped inside Qiskit's Rust code, or die and be replaced."""

import json
import os
import select
import signal
import subprocess
import sys
import time
from collections import deque
from contextlib import suppress
from typing import Any

import psutil

from qbat_exp.errors import StoreError
from qbat_exp.sweep.batch import Batch, job_to_json
from qbat_exp.sweep.plan import Job
from qbat_exp.sweep.records import failure_record
from qbat_exp.tracking.record import Outcome

WORKER_MODULE = "qbat_exp.sweep.worker"
_THREAD_VARIABLES = ("RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_POLL_SECONDS = 0.2
_MOST_FAILED_STARTS = 5


class _Worker:
    def __init__(self, batch: Batch, cwd: str, threads: int) -> None:
        environment = dict.fromkeys(_THREAD_VARIABLES, str(threads)) | dict(os.environ)
        # Either of these would make SABRE's result depend on the machine.
        environment.pop("QISKIT_SABRE_ALL_THREADS", None)
        environment["QISKIT_IGNORE_USER_SETTINGS"] = "TRUE"
        command = [sys.executable, "-m", WORKER_MODULE, str(batch.path), str(os.getpid())]
        with batch.log.open("ab") as log:
            pipe = subprocess.PIPE
            self.process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, cwd=cwd, env=environment)
        self.ready = False
        self.job: Job | None = None
        self.started = self.clock = 0.0

    def fileno(self) -> int:
        return self.process.stdout.fileno()

    def start(self, job: Job) -> None:
        self.job, self.started, self.clock = job, time.time(), time.monotonic()
        with suppress(BrokenPipeError):  # its closed output reports the death
            os.write(self.process.stdin.fileno(), job_to_json(job).encode() + b"\n")

    def stop(self) -> str:
        """Says how the process ended."""
        self.process.kill()
        self.process.communicate()
        code = self.process.returncode
        return f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"


class Pool:
    def __init__(self, batch: Batch, workers: int, cores: int) -> None:
        self.batch = batch
        self.settings, self.spool, self.cwd = batch.header()
        self.queue = deque(batch.jobs_left())
        self.size = min(workers, len(self.queue))
        self.threads = max(1, cores // max(self.size, 1))
        self.memory = psutil.virtual_memory().available
        self.workers: list[_Worker] = []
        self.failed_starts = 0

    def run(self) -> None:
        try:
            while (self.queue or any(worker.job for worker in self.workers)) and not self.batch.cancelled:
                while self.queue and len(self.workers) < self.size:
                    self.workers.append(_Worker(self.batch, self.cwd, self.threads))
                self._hand_out()
                for worker in select.select(self.workers, [], [], _POLL_SECONDS)[0]:
                    self._listen(worker)
                self._stop_overdue()
        finally:
            for worker in self.workers:
                worker.stop()

    def _hand_out(self) -> None:
        for worker in self.workers:
            if self.queue and worker.ready and worker.job is None:
                # Statevectors that fit one at a time take turns, or the memory gate would refuse one by chance.
                taken = sum(other.job.memory for other in self.workers if other.job)
                if not taken or taken + self.queue[0].memory <= self.memory:
                    worker.start(self.queue.popleft())

    def _listen(self, worker: _Worker) -> None:
        line = worker.process.stdout.readline()
        if not line.endswith(b"\n"):
            self._drop(worker, "worker_lost", "its worker died of {ending}, perhaps for lack of memory")
            return
        answer = json.loads(line)
        if "fatal" in answer:
            raise StoreError(answer["fatal"])
        if worker.job is not None:
            self.batch.report(worker.job, Outcome(*answer["outcome"]))
        worker.ready, worker.job, self.failed_starts = True, None, 0

    def _stop_overdue(self) -> None:
        limit = self.settings.timeout
        for worker in list(self.workers):
            if limit is not None and worker.job and time.monotonic() - worker.clock > limit:
                self._drop(worker, "timeout", f"it ran past timeout={limit:g} s")

    def _drop(self, worker: _Worker, failure: str, reason: str) -> None:
        self.workers.remove(worker)
        ending = worker.stop()
        if worker.job is not None:
            record = failure_record(worker.job, worker.started, failure, reason.format(ending=ending))
            self.spool.add(record, {})
            self.batch.report(worker.job, record.outcome)
        self.failed_starts += not worker.ready
        if self.failed_starts >= _MOST_FAILED_STARTS:
            raise StoreError(f"workers cannot start ({ending}). Their output is in {self.batch.log}")
