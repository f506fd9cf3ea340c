"""The paper's numerical claims, as paper.yaml lists them."""

import re
from dataclasses import dataclass, field
from functools import cache
from math import pi
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ..selection import NoData, Runs, some


@dataclass(frozen=True, kw_only=True)
class Claim:
    """paper.yaml explains the fields."""

    section: str
    text: str
    paper: str
    measure: str = ""
    study: str = ""
    where: dict[str, Any] = field(default_factory=dict)
    against: dict[str, Any] = field(default_factory=dict)
    metric: str = "cx"
    by: list[str] = field(default_factory=list)
    note: str = ""
    papers_own: bool = False
    frontier: bool = False

    @property
    def shown(self) -> str:
        """The paper's value, with a formula set as in print."""
        text = re.sub(r"(?<!e)-", "−", self.paper)
        return text.replace("**2", "²").replace("**", "^").replace("*", "").replace("pi", "π")

    def runs(self, runs: Runs) -> pd.DataFrame:
        """The runs that the claim is about, with its metric as `value`."""
        return self._with_value(some(runs.study(self.study, **self.where)))

    def both_sides(self, runs: Runs) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Those, and the runs that they are held against."""
        others = runs.study(self.study, **self.where | self.against)
        return self.runs(runs), self._with_value(some(others))

    def _with_value(self, frame: pd.DataFrame) -> pd.DataFrame:
        values = evaluate(self.metric, frame)
        if values.isna().any():
            lacking = frame[values.isna()].iloc[0]
            cause = f" ({lacking['verification.detail']})" if lacking.verification == "inconclusive" else ""
            raise NoData(f"a run has no {self.metric}{cause}")
        return frame.assign(value=values)


def evaluate(formula: str, frame: pd.DataFrame) -> pd.Series:
    """A formula of paper.yaml at each row. No text from a store or a user gets here."""
    columns = {name: frame[name] for name in re.findall(r"[a-z]\w*", formula) if name in frame}
    return pd.Series(pd.eval(formula, engine="python", resolvers=[columns, {"pi": pi}]), frame.index, dtype=float)


@cache
def paper_claims() -> list[Claim]:
    listed = yaml.safe_load(Path(__file__).with_name("paper.yaml").read_text(encoding="utf-8"))
    return [Claim(section=section, **entry) for section, entries in listed["claims"].items() for entry in entries]
