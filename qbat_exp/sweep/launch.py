"""Hand batches to whichever of Hydra's launchers the user chose."""

import os
import shutil
import subprocess
import time
from collections.abc import Sequence
from functools import partial
from inspect import signature
from math import ceil
from pathlib import Path
from typing import Any
from uuid import uuid4

from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig, read_write

from qbat_exp.processes import usable_cores
from qbat_exp.sweep.batch import Batch
from qbat_exp.sweep.owner import end_with
from qbat_exp.sweep.plan import Job
from qbat_exp.sweep.pool import Pool
from qbat_exp.sweep.schema import Settings
from qbat_exp.sweep.values import escaped

_SLURM_BATCH_SECONDS = 600  # well inside the launcher's default limit of an hour, and worth a place in the queue
_LARGEST_SLURM_ARRAY = 1000
_SQUEUE_SECONDS = 5


class Launch:
    def __init__(
        self, context: HydraContext, config: DictConfig, settings: Settings, choices: Sequence[str] = ()
    ) -> None:
        self.context, self.config, self.settings, self.choices = context, config, settings, choices
        self.folder = Path(config.hydra.sweep.dir).resolve()
        self.kind = config.hydra.launcher._target_.rpartition(".")[2]
        # Sweeps may share hydra.sweep.dir, one after the other or at once, so each names its files for itself.
        name = uuid4().hex[:12]
        self._stem = self.folder / f"batch-{name}"
        self._slurm_jobs = self._own_slurm_folder(name) if self.kind == "SlurmLauncher" else None

    def batch_count(self, jobs: Sequence[Job]) -> int:
        """The basic launcher runs its jobs in turn, so it gets one, whose workers share a queue."""
        if self.settings.batches is not None:
            return self.settings.batches
        if self.kind == "BasicLauncher":
            return 1
        if self.kind == "SlurmLauncher":
            seconds = sum(job.seconds for job in jobs) / (self.config.hydra.launcher.cpus_per_task or 1)
            return min(ceil(seconds / _SLURM_BATCH_SECONDS), _LARGEST_SLURM_ARRAY)
        return self.settings.workers or usable_cores()

    def batch(self, index: int) -> Batch:
        return _batch(self._stem, index)

    def run(self, count: int) -> None:
        """Returns when every batch has ended. Raises what the first failed one raised."""
        has_the_cores = self.kind in ("BasicLauncher", "SlurmLauncher")
        # Jobs on a cluster outlive the sweep on purpose. On this machine they would only hold its cores.
        owner = os.getpid() if self.kind in ("JoblibLauncher", "LocalLauncher") else None
        task = partial(_run_batch, self._stem, self.settings.workers, has_the_cores, owner)
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=self.context, task_function=task, config=self.config
        )
        if self.kind == "JoblibLauncher":
            _end_idle_processes_too(launcher)
        try:
            returns = launcher.launch([[*self.choices, f"+batch={index}"] for index in range(count)], initial_job_idx=0)
        except Exception:
            # Submitit raises at the first job that was lost, while the others are still at work.
            while self._slurm("squeue", "--noheader", "--jobs"):
                time.sleep(_SQUEUE_SECONDS)
            raise
        for job_return in returns:
            if isinstance(job_return._return_value, Exception):  # the public property would print as well
                raise job_return._return_value

    def cancel(self) -> None:
        self._slurm("scancel")

    def _own_slurm_folder(self, name: str) -> Path | None:
        launcher = self.config.hydra.launcher
        start, percent, pattern = launcher.submitit_folder.partition("%")
        if not Path(start).resolve().is_relative_to(self.folder):  # the user's own, which may hold other jobs
            return None
        own = Path(start).resolve() / f"sweep-{name}"
        with read_write(launcher):
            launcher.submitit_folder = f"{escaped(str(own))}/{percent}{pattern}"
        return own

    def _slurm(self, *command: str) -> str:
        """Run a Slurm command on this sweep's jobs, which Submitit names its folders after."""
        if self._slurm_jobs is None or not shutil.which(command[0]):
            return ""
        ids = {path.name.partition("_")[0] for path in self._slurm_jobs.glob("[0-9]*")}
        return subprocess.run([*command, ",".join(ids)], capture_output=True, text=True).stdout.strip() if ids else ""


def _end_idle_processes_too(launcher: Any) -> None:
    """Joblib starts a process for each core, with or without a batch. From 1.5 on it lets them be prepared."""
    from joblib import Parallel

    if "backend_kwargs" in signature(Parallel).parameters:
        launcher.joblib |= {"initializer": end_with, "initargs": (os.getpid(),)}


def _batch(stem: Path, index: int) -> Batch:
    return Batch(Path(f"{stem}-{index}.jsonl"))


def _run_batch(stem: Path, workers: int | None, has_the_cores: bool, owner: int | None, config: DictConfig) -> None:
    if owner is not None:
        end_with(owner)
    batch = _batch(stem, config.batch)
    if not batch.cancelled:
        cores = usable_cores() if has_the_cores else 1
        Pool(batch, (workers or cores) if has_the_cores else 1, cores).run()
