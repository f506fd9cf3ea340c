"""The shim between Hydra and `qbat_exp.sweep`."""

from dataclasses import dataclass
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


@dataclass
class BatchSweeperConf:
    _target_: str = f"{__name__}.BatchSweeper"
    params: dict[str, Any] | None = None


ConfigStore.instance().store(group="hydra/sweeper", name="qbat_exp", node=BatchSweeperConf, provider="qbat_exp")


class BatchSweeper(Sweeper):
    def __init__(self, params: Any = None) -> None:
        """`params` is read from the config of each preset."""

    def setup(self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig) -> None:
        self._context, self._config = hydra_context, config

    def sweep(self, arguments: list[str]) -> None:
        from qbat_exp.sweep.sweeper import sweep

        try:
            if code := sweep(self._context, self._config, arguments):
                raise SystemExit(code)
        except BaseException:
            # Hydra tells its callbacks of the end only if this returns, and then it has no exit code to give.
            self._context.callbacks.on_multirun_end(config=self._config, config_name=self._config.hydra.job.config_name)
            raise
