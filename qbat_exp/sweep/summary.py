"""What a sweep prints before and after its work."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import Any

from qbat_exp.factors import FACTORS
from qbat_exp.sweep.plan import Job
from qbat_exp.tracking.record import UPHELD, Outcome

_MOST_ROWS = 40
Outcomes = Mapping[str, Outcome]


def workload(jobs: Sequence[Job], left: Sequence[Job], doubted: int = 0) -> str:
    seconds = sum(job.seconds for job in left)
    estimate = f"{seconds / 60:,.0f} min" if seconds > 120 else f"{max(seconds, 1):.0f} s"
    counts = f"{_points(len(jobs))}: {len(jobs) - len(left):,} done, {len(left):,} left"
    again = f"\nChecking {_points(doubted)} again: an earlier release passed them on a sample that can miss a fault."
    return counts + f" (roughly {estimate} on one core)" * bool(left) + again * bool(doubted)


def listing(jobs: Sequence[Job], outcomes: Outcomes) -> str:
    lines = []
    for label, done in (("done", True), ("left", False)):
        names = [job.point.name for job in jobs if (job.identity in outcomes) == done]
        lines += _capped([f"{label}  {name}" for name in names])
    return "\n".join(lines)


def results(jobs: Sequence[Job], outcomes: Outcomes, location: str) -> str:
    ended = [(job, outcomes[job.identity]) for job in jobs if job.identity in outcomes]
    grades = Counter(outcome.verification for _, outcome in ended) + Counter({"not run": len(jobs) - len(ended)})
    lines = ["", *_table(ended), ""] if ended else []
    for grade in ("inconclusive", "failed"):
        noted = [f"{grade}: {job.point.name}: {end.detail}" for job, end in ended if end.verification == grade]
        lines += noted if grade == "failed" else _capped(noted)
    if grades["inconclusive"]:
        lines.append(
            "To check inconclusive points again, raise verify.max_seconds or verify.max_gb and add force=true."
        )
    if grades["failed"]:
        lines.append("The same command tries the failed points again.")
    lines.append(
        f"Store: {location}. Compare runs with `python -m qbat_exp ui`; draw with `python -m qbat_exp figures`."
    )
    lines.append(f"{_points(len(jobs))}: {_tally(grades)}{_proofs([outcome for _, outcome in ended])}")
    return "\n".join(lines)


def _proofs(outcomes: Sequence[Outcome]) -> str:
    upheld = Counter(outcome.proved for outcome in outcomes if outcome.verification in UPHELD)
    kinds = {"proved for every input": upheld[True], "only sampled": upheld[False]}
    return "; " * bool(upheld) + ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)


def _grade(outcome: Outcome) -> str:
    reach = " (proved)" if outcome.proved else " (sampled)"
    return outcome.verification + reach * (outcome.verification in UPHELD)


def _table(ended: Sequence[tuple[Job, Outcome]]) -> list[str]:
    """A row for each configuration, over its seeds. Too many rows leave only the largest m."""
    values = {key: {getattr(job.point, factor.field) for job, _ in ended} - {None} for key, factor in FACTORS.items()}
    keys = [key for key in FACTORS if key != "seed" and len(values[key]) > 1]
    keys = keys or ["m" if values["m"] else "circuit.path"]
    groups: dict[tuple[Any, ...], list[Outcome]] = defaultdict(list)
    for job, outcome in ended:
        groups[tuple(getattr(job.point, FACTORS[key].field) for key in keys)].append(outcome)
    notes = ["Median (least to most) over seeds."] * (len(values["seed"]) > 1)
    if len(groups) > _MOST_ROWS and keys[0] == "m":
        groups = {row: group for row, group in groups.items() if row[0] in (None, max(values["m"]))}
        notes.append("Only the largest m is shown.")
    rows = [[*keys, "cx", "depth", "verification"]]
    for row, group in groups.items():
        counts = [_spread(getattr(outcome, metric) for outcome in group) for metric in ("cx", "depth")]
        grades = Counter(map(_grade, group))
        verification = _tally(grades) if len(group) > 1 else _grade(group[0])
        rows.append([*("-" if value is None else str(value) for value in row), *counts, verification])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    header, *body = ("  ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in rows)
    return [header, *_capped(body), *([" ".join(notes)] if notes else [])]


def _spread(counts: Iterable[float | None]) -> str:
    known = [count for count in counts if count is not None]
    if not known:
        return "-"
    middle = f"{median(known):,.1f}".removesuffix(".0")
    return middle if min(known) == max(known) else f"{middle} ({min(known):,.0f} to {max(known):,.0f})"


def _tally(grades: Counter[str]) -> str:
    return ", ".join(f"{count:,} {grade}" for grade, count in grades.most_common())


def _capped(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_ROWS else [*lines[:_MOST_ROWS], f"... and {len(lines) - _MOST_ROWS:,} more"]


def _points(count: int) -> str:
    return f"{count:,} point" + "s" * (count != 1)
