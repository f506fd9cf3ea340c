"""The types of the config. A factor that takes numbers also takes a text such as `4..6,12`."""

from dataclasses import dataclass, field
from typing import Any

from qbat_exp.errors import InputError
from qbat_exp.point import Point
from qbat_exp.verify.verdict import Limits


@dataclass
class ChoiceConfig:
    name: str = "???"


@dataclass
class CircuitConfig(ChoiceConfig):
    degree: int | str = Point.degree
    path: str | None = None


@dataclass
class TopologyConfig(ChoiceConfig):
    root: int | str | None = None
    distance: int | str = Point.distance
    path: str | None = None


@dataclass
class VerifyConfig(ChoiceConfig):
    device: str = Point.device
    max_seconds: float = Limits.max_seconds
    max_gb: float = Limits.max_gb


@dataclass
class Config:
    m: int | str = Point.m
    circuit: CircuitConfig = field(default_factory=CircuitConfig)
    direction: str = Point.direction
    order: str | None = None
    synthesis: ChoiceConfig = field(default_factory=ChoiceConfig)
    predicate: int | str | None = None
    topology: TopologyConfig = field(default_factory=TopologyConfig)
    width: str | None = Point.width
    layout: ChoiceConfig = field(default_factory=ChoiceConfig)
    pipeline: ChoiceConfig = field(default_factory=ChoiceConfig)
    opt_level: int | str = Point.opt_level
    seed: int | str | None = Point.seed
    verify: VerifyConfig = field(default_factory=VerifyConfig)
    grids: list[dict[str, Any]] = field(default_factory=list)
    """A preset's grids. The sweep is their union."""
    workers: int | None = None
    batches: int | None = None
    timeout: float | None = None
    force: bool = False
    dry_run: bool = False


@dataclass(frozen=True)
class Settings:
    """How a sweep is run. None of it changes a circuit, so none of it enters a point's identity."""

    workers: int | None = None
    batches: int | None = None
    timeout: float | None = None
    force: bool = False
    dry_run: bool = False
    max_seconds: float = Limits.max_seconds
    max_gb: float = Limits.max_gb

    def __post_init__(self) -> None:
        for key, name in SETTING_KEYS.items():
            value = getattr(self, name)
            if value is not None and not isinstance(value, bool) and not 0 < value < 1e9:
                raise InputError(f"{key}={value:g} is not valid: {key} takes a number above 0 and below 1e9")


SETTING_KEYS = {name: name for name in ("workers", "batches", "timeout", "force", "dry_run")} | {
    f"verify.{name}": name for name in ("max_seconds", "max_gb")
}
