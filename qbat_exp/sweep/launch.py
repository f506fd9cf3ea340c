"""Hand batches to whichever of Hydra's launchers the user chose."""

import shutil
import subprocess
import time
from collections.abc import Sequence
from functools import partial
from math import ceil
from pathlib import Path

from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from qbat_exp.sweep.batch import Batch
from qbat_exp.sweep.plan import Job
from qbat_exp.sweep.pool import Pool, usable_cores
from qbat_exp.sweep.schema import Settings

_SLURM_BATCH_SECONDS = 600  # well inside the launcher's default limit of an hour, and worth a place in the queue
_LARGEST_SLURM_ARRAY = 1000
_SQUEUE_SECONDS = 5


class Launch:
    def __init__(self, context: HydraContext, config: DictConfig, settings: Settings) -> None:
        self.context, self.config, self.settings = context, config, settings
        self.folder = Path(config.hydra.sweep.dir).resolve()
        self.kind = config.hydra.launcher._target_.rpartition(".")[2]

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
        return _batch(self.folder, index)

    def run(self, count: int) -> None:
        """Returns when every batch has ended. Raises what the first failed one raised."""
        has_the_cores = self.kind in ("BasicLauncher", "SlurmLauncher")
        task = partial(_run_batch, self.folder, self.settings.workers, has_the_cores)
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=self.context, task_function=task, config=self.config
        )
        try:
            returns = launcher.launch([[f"+batch={index}"] for index in range(count)], initial_job_idx=0)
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

    def _slurm(self, *command: str) -> str:
        """Run a Slurm command on this sweep's jobs, which Submitit names its folders after."""
        if self.kind != "SlurmLauncher" or not shutil.which(command[0]):
            return ""
        folders = Path(self.config.hydra.launcher.submitit_folder.partition("%")[0]).resolve()
        if not folders.is_relative_to(self.folder):  # it may hold other sweeps' jobs
            return ""
        ids = {path.name.partition("_")[0] for path in folders.glob("[0-9]*")}
        return subprocess.run([*command, ",".join(ids)], capture_output=True, text=True).stdout.strip() if ids else ""


def _batch(folder: Path, index: int) -> Batch:
    return Batch(folder / f"batch-{index}.jsonl")


def _run_batch(folder: Path, workers: int | None, has_the_cores: bool, config: DictConfig) -> None:
    batch = _batch(folder, config.batch)
    if not batch.cancelled:
        cores = usable_cores() if has_the_cores else 1
        Pool(batch, (workers or cores) if has_the_cores else 1, cores).run()
