"""The factors of an experiment: their keys, and the values that each accepts."""

import os
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from qbat_exp.circuits.construction import BUILDERS
from qbat_exp.circuits.syntheses import SYNTHESES
from qbat_exp.compiler.topologies import TOPOLOGIES
from qbat_exp.errors import InputError

MAX_M = 256
MAX_M_NOAUX = 100  # 2.5 million CX before routing
_PAPER_SPELLINGS = {"a0": "noaux", "a1": "clean", "inc_qft_exact": "inc_qft"}


@dataclass(frozen=True)
class Whole:
    low: int
    high: int

    def __call__(self, key: str, value: Any) -> int:
        if isinstance(value, str) and re.fullmatch(r"\s*[+-]?[0-9]{1,30}\s*", value):
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, Integral) or not self.low <= int(value) <= self.high:
            raise InputError(f"{key}={value} is not valid: {key} takes a whole number from {self.low} to {self.high}")
        return int(value)


@dataclass(frozen=True)
class OneOf:
    choices: Collection[str]

    def __call__(self, key: str, value: Any) -> str:
        typed = str(value).strip().lower().replace("-", "_")
        spelled = {choice.lower(): choice for choice in self.choices}
        found = spelled.get(_PAPER_SPELLINGS.get(typed, typed))
        if found is None:
            raise InputError(
                f"{key}={value} is not valid: {key} takes one of {', '.join(self.choices)}{suggestion(typed, spelled)}"
            )
        return found


def _path(key: str, value: Any) -> str:
    if not str(value):
        raise InputError(f"{key} is empty: it takes the path of a file")
    return os.path.expanduser(str(value))


def suggestion(typed: str, known: Collection[str]) -> str:
    close = get_close_matches(typed, known, n=1)
    return f". Did you mean {close[0]}?" if close else ""


@dataclass(frozen=True)
class Factor:
    field: str
    """Its name in `Point`."""
    parse: Callable[[str, Any], Any]


FACTORS = {
    "m": Factor("m", Whole(1, MAX_M)),
    "circuit": Factor("circuit", OneOf(BUILDERS)),
    "circuit.degree": Factor("degree", Whole(1, MAX_M)),
    "circuit.path": Factor("circuit_path", _path),
    "direction": Factor("direction", OneOf(("L", "R"))),
    "order": Factor("order", OneOf(("shared_first", "shared_last", "asc", "desc", "given"))),
    "synthesis": Factor("synthesis", OneOf(SYNTHESES)),
    "predicate": Factor("predicate", Whole(1, MAX_M)),
    "topology": Factor("topology", OneOf(TOPOLOGIES)),
    "topology.root": Factor("root", Whole(0, 1536)),
    "topology.distance": Factor("distance", Whole(3, 25)),
    "topology.path": Factor("topology_path", _path),
    "width": Factor("width", OneOf(("common", "natural"))),
    "layout": Factor("layout", OneOf(("sabre", "structured"))),
    "pipeline": Factor("pipeline", OneOf(("paper", "cancel_first"))),
    "opt_level": Factor("opt_level", Whole(0, 3)),
    "seed": Factor("seed", Whole(0, 2**32 - 1)),
    "verify": Factor("verify", OneOf(("auto", "statevector", "none"))),
    "verify.device": Factor("device", OneOf(("cpu", "gpu"))),
}
_MAY_BE_UNSET = ("circuit.path", "order", "predicate", "topology.root", "topology.path")


def parse_value(key: str, value: Any) -> Any:
    """The stored spelling of a value.

    >>> parse_value("synthesis", "A1"), parse_value("m", "12"), parse_value("predicate", "None")
    ('clean', 12, None)
    """
    if key in _MAY_BE_UNSET and (value is None or str(value).lower() in ("none", "null")):
        return None
    return FACTORS[key].parse(key, value)
