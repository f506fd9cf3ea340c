"""The outcome of a check, its grades, and its limits."""

import time
from dataclasses import dataclass, field
from math import nan

PASSED_UP_TO = 1e-10
APPROXIMATE_UP_TO = 1e-4


@dataclass(frozen=True)
class Verdict:
    status: str
    """`passed`, `approximate`, `failed`, `inconclusive` or `skipped`."""
    infidelity: float = nan
    method: str = "none"
    detail: str = ""
    """What went wrong and on which input, or which limit was reached."""
    metrics: dict[str, float] = field(default_factory=dict)
    """What else the method measured."""
    proved: bool = False
    """Whether the status holds for every input state, and not only for a sample."""


def grade(infidelity: float) -> str:
    """
    >>> grade(1e-13), grade(1e-9), grade(0.5)
    ('passed', 'approximate', 'failed')
    """
    if infidelity <= PASSED_UP_TO:
        return "passed"
    return "approximate" if infidelity <= APPROXIMATE_UP_TO else "failed"


class LimitReached(Exception):
    """The check cannot go on within its memory or time."""


@dataclass(frozen=True)
class Limits:
    """Bounds on one check. The clock starts when the object is made."""

    max_seconds: float = 120.0
    max_gb: float = 1.0
    started: float = field(default_factory=time.monotonic)

    @property
    def max_bytes(self) -> float:
        return self.max_gb * 2**30

    @property
    def seconds_left(self) -> float:
        return self.max_seconds - (time.monotonic() - self.started)

    def check_clock(self) -> None:
        if self.seconds_left <= 0:
            raise LimitReached(f"the time limit of {self.max_seconds:g} s was reached")
