"""The rule by which a measurement is held against a printed value."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

VERDICTS = ("exact", "within seed spread", "differs", "not run", "not comparable")
EXACT, WITHIN, DIFFERS, NOT_RUN, NOT_COMPARABLE = VERDICTS
FORMULA_TOLERANCE = 1e-9
RULE = {
    EXACT: "Our value, rounded to the digits that the paper prints, is the paper's. A formula holds to 1e-9 at "
    "every run.",
    WITHIN: "Not exact, but the value depends on SABRE's seed, and the paper's lies, up to its rounding, between the "
    "least and the greatest value that the same statistic takes on a single one of our seeds.",
    DIFFERS: "Measured in full, and neither of the above.",
    NOT_RUN: "A run that the claim needs is missing, failed, reached a limit or lacks the metric.",
    NOT_COMPARABLE: "The claim describes only the paper's own machine or coverage, such as its GPU's times or its row "
    "counts. Ours is shown where there is one.",
}


@dataclass(frozen=True)
class Finding:
    verdict: str
    ours: str = ""
    seeds: str = ""
    """The range over single seeds."""
    remark: str = ""


class Printed:
    """A number as the paper prints it, such as 2,196.5, -17.3% or 1.96e-15."""

    def __init__(self, text: str) -> None:
        digits = Decimal(text.removesuffix("%").replace(",", ""))
        self._text = text
        self._scale = 100 if text.endswith("%") else 1
        self._last_digit = int(digits.as_tuple().exponent)
        self.value = float(digits) / self._scale

    def covers(self, low: float, high: float) -> bool:
        """Whether some number from `low` to `high` rounds to this one. A tie, such as 869.5 for 869, does not."""
        half_digit = 0.5 * 10.0**self._last_digit / self._scale * (1 - 1e-9)
        return low - half_digit < self.value < high + half_digit

    def like(self, value: float) -> str:
        """Another number, in the same form."""
        if "e" in self._text:
            return f"{value:.2e}"
        decimals = -self._last_digit or int(not float(value * self._scale).is_integer())
        return f"{value * self._scale:,.{decimals}f}".replace("-", "−") + "%" * self._text.endswith("%")


def compare(paper: str, values: Sequence[float], by_seed: Sequence[float] = (), remark: str = "") -> Finding:
    """Every one of `values` must be the paper's. `by_seed` is the same statistic on each seed alone."""
    printed = Printed(paper)
    if all(printed.covers(value, value) for value in values):
        verdict = EXACT
    else:
        verdict = WITHIN if by_seed and printed.covers(min(by_seed), max(by_seed)) else DIFFERS
    return Finding(verdict, _span(printed, values), _span(printed, by_seed) if by_seed else "", remark)


def _span(printed: Printed, values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(printed.like(end) for end in (min(values), max(values))))
