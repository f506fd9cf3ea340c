"""Ways to measure a claim's quantity on runs. paper.yaml names one for each claim."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..quantities import median_gain, paired, seed_by_seed
from ..selection import NoData, Runs, some
from .claim import Claim, evaluate
from .verdicts import DIFFERS, EXACT, FORMULA_TOLERANCE, Finding, Printed, compare


def value(claim: Claim, runs: Runs) -> Finding:
    """Every run has the paper's value."""
    return compare(claim.paper, claim.runs(runs).value.tolist())


def values(claim: Claim, runs: Runs) -> Finding:
    """The same, with a value for each level of the factor `by`."""
    groups = [group.tolist() for _, group in claim.runs(runs).groupby(claim.by).value]
    printed = claim.paper.split("; ")
    if len(groups) < len(printed):
        raise NoData
    found = [compare(paper, ours) for paper, ours in zip(printed, groups, strict=True)]
    verdict = EXACT if all(part.verdict == EXACT for part in found) else DIFFERS
    return Finding(verdict, "; ".join(part.ours for part in found))


def formula(claim: Claim, runs: Runs) -> Finding:
    return _hold_to_formula(claim, claim.runs(runs))


def step(claim: Claim, runs: Runs) -> Finding:
    """What the metric gains from m − 1 to m."""
    rows = claim.runs(runs).sort_values("m")
    steps = rows.groupby(["direction", "order", "seed"])[["m", "value"]].diff()
    return _hold_to_formula(claim, some(rows.assign(value=steps.value)[steps.m == 1]))


def median(claim: Claim, runs: Runs) -> Finding:
    return _statistic(claim, lambda rows: rows.value.median(), claim.runs(runs))


def greatest(claim: Claim, runs: Runs) -> Finding:
    return _statistic(claim, lambda rows: rows.value.max(), claim.runs(runs))


def total(claim: Claim, runs: Runs) -> Finding:
    return _statistic(claim, lambda rows: rows.value.sum(), claim.runs(runs))


def gain(claim: Claim, runs: Runs) -> Finding:
    """The median over m of the share saved, from the medians over seeds."""
    return _statistic(claim, lambda after, before: median_gain(before, after, "value"), *claim.both_sides(runs))


def ratio(claim: Claim, runs: Runs) -> Finding:
    """The median of the per-seed ratios."""
    pairs = _pairs(claim, runs)
    if not _is_routed(pairs):
        return compare(claim.paper, pairs.ratio.tolist())
    remark = f"Our ratio of medians is {Printed(claim.paper).like(pairs.a.median() / pairs.b.median())}."
    return compare(claim.paper, [pairs.ratio.median()], pairs.ratio.tolist(), remark)


def ratio_formula(claim: Claim, runs: Runs) -> Finding:
    pairs = _pairs(claim, runs)
    return _hold_to_formula(claim, pairs.assign(value=pairs.ratio))


def ratio_of_slopes(claim: Claim, runs: Runs) -> Finding:
    """The limit of the ratio of two counts that are linear in m."""
    pairs = _pairs(claim, runs)
    if pairs.m.nunique() < 2:
        raise NoData
    a, b = (np.polyfit(pairs.m, pairs[side], 1)[0] for side in "ab")
    holds = abs(a / b - evaluate(claim.paper, pairs).iloc[0]) <= FORMULA_TOLERANCE
    return Finding(EXACT if holds else DIFFERS, f"{a:.6g}/{b:.6g}")


def difference(claim: Claim, runs: Runs) -> Finding:
    pairs = _pairs(claim, runs)
    return compare(claim.paper, (pairs.a - pairs.b).tolist())


def varying(claim: Claim, runs: Runs) -> Finding:
    """In how many groups of runs, alike in the factors `by`, the metric is not constant."""
    kinds = claim.runs(runs).groupby(claim.by).value.nunique()
    return compare(claim.paper, [(kinds > 1).sum()], remark=f"Out of {len(kinds):,}.")


def _pairs(claim: Claim, runs: Runs) -> pd.DataFrame:
    return some(paired(*claim.both_sides(runs), "value", () if "circuit" in claim.against else ("circuit",)))


def _is_routed(rows: pd.DataFrame) -> bool:
    return bool((rows.topology != "full").any())


def _statistic(claim: Claim, statistic: Callable[..., float], *frames: pd.DataFrame) -> Finding:
    by_seed = seed_by_seed(statistic, *frames) if _is_routed(frames[0]) else []
    return compare(claim.paper, [statistic(*frames)], by_seed)


def _hold_to_formula(claim: Claim, rows: pd.DataFrame) -> Finding:
    expected = evaluate(claim.paper, rows)
    off = rows.assign(expected=expected)[~((rows.value - expected).abs() <= FORMULA_TOLERANCE)].sort_values("m")
    if off.empty:
        sizes = " to ".join(dict.fromkeys(map(str, (rows.m.min(), rows.m.max()))))
        return Finding(EXACT, claim.shown, remark=f"Holds at {len(rows):,} of {len(rows):,} runs, m = {sizes}.")
    first = off.iloc[0]
    ours = f"{first.value:,.10g} at m = {first.m}, not {first.expected:,.10g}"
    return Finding(DIFFERS, ours, remark=f"Fails at {len(off):,} of {len(rows):,} runs.")
