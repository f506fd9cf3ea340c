"""Hydra's sweeper: compose once, expand the grid here, and give the launcher batches instead of points."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf

from qbat_exp.errors import InputError
from qbat_exp.factors import FACTORS
from qbat_exp.point import Point
from qbat_exp.sweep.execute import execute
from qbat_exp.sweep.grid import GROUPS, Axes, expand, parse_axis
from qbat_exp.sweep.launch import Launch
from qbat_exp.sweep.plan import plan
from qbat_exp.sweep.schema import SETTING_KEYS, Settings


def sweep(context: HydraContext, config: DictConfig, arguments: list[str]) -> int:
    """Run the sweep and return the exit code."""
    settings = Settings(**{name: OmegaConf.select(config, key) for key, name in SETTING_KEYS.items()})
    overrides = OverridesParser.create(context.config_loader).parse_overrides(arguments)
    configs = [config]
    if presets := next((item for item in overrides if item.key_or_group == "experiment"), None):
        others = [argument for argument in arguments if argument != presets.input_line]
        if presets.is_sweep_override():
            name, load = config.hydra.job.config_name, context.config_loader.load_configuration
            configs = [load(name, [f"experiment={one}", *others], RunMode.MULTIRUN) for one in override_values(presets)]
    experiment_of: dict[Point, str] = {}
    for composed in configs:
        experiment = composed.hydra.runtime.choices.get("experiment") or "adhoc"
        for point in _points(context, composed, _axes(overrides)):
            experiment_of.setdefault(point, experiment)
    return execute(plan(experiment_of), settings, Launch(context, config, settings))


def override_values(override: Override) -> Iterable[Any]:
    if override.is_sweep_override() and not override.is_discrete_sweep():
        raise InputError(f"{override.input_line} is not valid: give a list such as a,b or a range such as 4..30")
    given: Any = override.sweep_iterator() if override.is_sweep_override() else override.value()
    for value in given if override.is_sweep_override() or isinstance(given, list) else [given]:
        text = getattr(value, "text", value)
        # Only now are the escapes taken out that keep a path from being read as an interpolation.
        yield OmegaConf.create({"text": text}).text if isinstance(text, str) and "\\${" in text else text


def _axes(overrides: Iterable[Override]) -> Axes:
    wanted = (item for item in overrides if item.key_or_group not in ("experiment", "grids", *SETTING_KEYS))
    return {item.key_or_group: parse_axis(item.key_or_group, override_values(item)) for item in wanted}


def _points(context: HydraContext, config: DictConfig, command_line: Axes) -> list[Point]:
    """The command line beats a preset's grids, which beat `hydra.sweeper.params`, which beat the rest of the config."""

    @cache
    def options(group: str, choice: str) -> Mapping[str, Any] | None:
        found = context.config_loader.repository.load_config(f"{group}/{choice}")  # type: ignore[attr-defined]
        node = None if found is None else OmegaConf.to_container(found.config)
        return node and {key: value for key, value in node.items() if f"{group}.{key}" not in SETTING_KEYS}  # type: ignore

    paths = {key: f"{key}.name" if key in GROUPS else key for key in FACTORS if key not in command_line}
    defaults = {key: parse_axis(key, OmegaConf.select(config, path)) for key, path in paths.items()}
    params = [f"{key}={value}" for key, value in (config.hydra.sweeper.params or {}).items()]
    common = _axes(OverridesParser.create(context.config_loader).parse_overrides(params))
    grids = [{key: parse_axis(key, values) for key, values in grid.items()} for grid in config.grids] or [{}]
    return expand([common | grid | command_line for grid in grids], defaults, options)
