"""Which run counts. The sweep, the stores and the analysis all ask here, so they cannot disagree."""

from collections.abc import Iterable

from qbat_exp.tracking.record import IDENTITY_TAG, Record


def rank(run: Record) -> tuple[bool, bool, int]:
    """Of a point's runs the highest counts: a verdict before a crash, computed before imported, then the newest."""
    return run.tags.get("failure", "verification") == "verification", not run.imported, run.end_time


def settled(runs: Iterable[Record]) -> dict[str, Record]:
    """By identity, the runs that spare their points from being compiled again."""
    counted = {run.tags.get(IDENTITY_TAG): run for run in sorted(runs, key=rank)}
    return {run.settles: run for run in counted.values() if run.settles}


def is_repeat(run: Record, stored: Iterable[Record]) -> bool:
    """Whether a result adds nothing to the store, as when two sweeps compute one point at the same time."""
    return not run.forced and run.settles in settled(stored)
