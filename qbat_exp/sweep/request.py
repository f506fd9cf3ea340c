"""What a command line and its config ask for: the points of each preset, and one set of settings."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from hydra.core.config_loader import ConfigLoader
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from qbat_exp.errors import InputError
from qbat_exp.experiment.factors import GROUPS
from qbat_exp.experiment.grid import Axes, require_within_limit
from qbat_exp.experiment.point import Point
from qbat_exp.sweep.presets import Preset, Reader
from qbat_exp.sweep.schema import SETTING_KEYS, Config, Settings


class Request(NamedTuple):
    experiment_of: dict[Point, str]
    settings: Settings
    choices: list[str]
    """Group overrides under which the config composes, as it must again in each of the launcher's jobs."""


def requested(loader: ConfigLoader, config: DictConfig, arguments: list[str]) -> Request:
    reader = Reader(loader, config)
    command_line = reader.overrides(arguments)
    everywhere = reader.params(config) | command_line
    groups = {key: choices for key, choices in everywhere.items() if reader.composer.is_group(key)}
    # A file of any group but the factors' may bring grids and sweeper params, so Hydra composes each of them whole.
    presets = {key: choices for key, choices in groups.items() if key not in GROUPS}
    experiment_of: dict[Point, str] = {}
    found: dict[str, dict[Any, str]] = {key: {} for key in SETTING_KEYS}
    for chosen in product(*presets.values()):
        fixed = {key: [choice] for key, choice in zip(presets, chosen, strict=True)}
        composed = _load(loader, config, arguments, fixed)
        experiment = composed.hydra.runtime.choices.get("experiment") or "adhoc"
        preset = Preset(reader, composed, command_line | fixed)
        for point in preset.points:
            experiment_of.setdefault(point, experiment)
        require_within_limit(len(experiment_of))
        for key, value in _typed(preset.settings):
            found[key].setdefault(value, experiment)
    return Request(experiment_of, _agreed(found), [str(choices[0]) for choices in groups.values()])


def _load(loader: ConfigLoader, config: DictConfig, arguments: list[str], fixed: Axes) -> DictConfig:
    held = config.hydra.runtime.choices
    if all(choice.name == held.get(key) for key, (choice,) in fixed.items()):
        return config
    others = [argument for argument in arguments if argument.partition("=")[0].lstrip("+") not in fixed]
    overrides = [*config.hydra.overrides.hydra, *(str(choice) for (choice,) in fixed.values()), *others]
    return loader.load_configuration(config.hydra.job.config_name, overrides, RunMode.MULTIRUN)


def _typed(settings: Mapping[str, list[Any]]) -> Iterator[tuple[str, Any]]:
    schema = OmegaConf.structured(Config)
    for key, values in settings.items():
        for value in values:
            OmegaConf.update(schema, key, value)
            yield key, OmegaConf.select(schema, key)


def _agreed(found: Mapping[str, Mapping[Any, str]]) -> Settings:
    for key, experiment_by_value in found.items():
        if len(experiment_by_value) > 1:
            named = len(set(experiment_by_value.values())) > 1
            told = [f"{value}" + f" in {experiment}" * named for value, experiment in experiment_by_value.items()]
            raise InputError(
                f"{key} has one value for a whole sweep, but is set to {' and '.join(told[:2])}. "
                f"Give {key}=VALUE on the command line, or split the sweep"
            )
    return Settings(**{SETTING_KEYS[key]: value for key, values in found.items() for value in values})
