"""Ways to measure claims about a study as a whole: its size, its failures, its mirror pairs, its spreads."""

import pandas as pd

from ..quantities import root_spreads, seed_spreads
from ..selection import NoData, Runs, some, where
from .claim import Claim
from .verdicts import Finding, compare


def rows(claim: Claim, runs: Runs) -> Finding:
    return compare(claim.paper, [len(where(_attempts(claim, runs), status="FINISHED"))])


def compilations(claim: Claim, runs: Runs) -> Finding:
    return compare(claim.paper, [where(_attempts(claim, runs), status="FINISHED")[["cx_pre", "cx"]].count().sum()])


def verified(claim: Claim, runs: Runs) -> Finding:
    return compare(claim.paper, [len(where(_attempts(claim, runs), verification=["passed", "approximate"]))])


def unverified(claim: Claim, runs: Runs) -> Finding:
    return compare(claim.paper, [len(where(_attempts(claim, runs), verification=["inconclusive", "skipped"]))])


def unfinished(claim: Claim, runs: Runs) -> Finding:
    """Points that gave no circuit: errors, time-outs and lost workers."""
    tried = _attempts(claim, runs)
    return compare(claim.paper, [(~tried.failure.isin(["", "verification"])).sum()], remark=f"Out of {len(tried):,}.")


def incorrect(claim: Claim, runs: Runs) -> Finding:
    """Circuits that failed the check whose grade is in the tag `metric`."""
    tried = _attempts(claim, runs)
    grades = tried[claim.metric].where(tried.failure.isin(["", "verification"]), "not compiled").value_counts()
    tally = ", ".join(f"{count:,} {grade}" for grade, count in grades.items())
    if not grades.index.isin(["passed", "approximate", "proved", "failed"]).any():
        raise NoData(f"no check reached a result: {tally}")
    return compare(claim.paper, [grades.get("failed", 0)], remark=f"Ours: {tally}.")


def mirrored_counts(claim: Claim, runs: Runs) -> Finding:
    pairs = _mirror_pairs(claim, runs)
    return compare(claim.paper, [(pairs.value_L == pairs.value_R).sum()], remark=f"Out of {len(pairs):,} pairs.")


def mirrored_gates(claim: Claim, runs: Runs) -> Finding:
    pairs = _mirror_pairs(claim, runs)
    left, right = pairs["logical.fingerprint_L"], pairs["logical.mirrored_R"]
    if (left == "").any() or (right == "").any():
        raise NoData("a run has no fingerprint of its logical circuit")
    return compare(claim.paper, [(left == right).sum()], remark=f"Out of {len(pairs):,} pairs.")


def cheapest(claim: Claim, runs: Runs) -> Finding:
    """On how many topologies the circuit has a lower median than each of those it is held against."""
    own, others = claim.both_sides(runs)
    rivals = others.groupby(["topology", "circuit", "width"]).value.median().groupby("topology").min()
    margin = rivals - own.groupby("topology").value.median()
    return compare(claim.paper, [(margin > 0).sum()], remark=f"Out of {len(margin)}.")


def median_root_spread(claim: Claim, runs: Runs) -> Finding:
    return compare(claim.paper, [root_spreads(claim.runs(runs)).median()])


def greatest_root_spread(claim: Claim, runs: Runs) -> Finding:
    return compare(claim.paper, [root_spreads(claim.runs(runs)).max()])


def median_seed_spread(claim: Claim, runs: Runs) -> Finding:
    return compare(claim.paper, [seed_spreads(claim.runs(runs)).median()])


def _attempts(claim: Claim, runs: Runs) -> pd.DataFrame:
    return some(runs.study(claim.study, with_failed=True, **claim.where))


def _mirror_pairs(claim: Claim, runs: Runs) -> pd.DataFrame:
    found = claim.runs(runs)
    keys = ["m", "synthesis", "orientation", "opt_level"]
    left, right = (where(found, direction=direction) for direction in "LR")
    return left.merge(right, on=keys, suffixes=("_L", "_R"), validate="one_to_one")
