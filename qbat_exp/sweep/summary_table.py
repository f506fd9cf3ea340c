"""A sweep's results as a table that fits a screen, and still shows every value of the factors that are compared."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any, NamedTuple

from qbat_exp.experiment.factors import FACTORS
from qbat_exp.tracking.record import UPHELD, Outcome

MOST_ROWS = 40
_MOST_COLUMNS = 8
_SUBJECTS = ("m", "circuit.path")


class Ended(NamedTuple):
    factors: dict[str, Any]
    outcome: Outcome


def table(ended: Sequence[Ended]) -> list[str]:
    """A row for each configuration, over its seeds. Too many become columns, or else medians."""
    if any("uncompute" in run.factors for run in ended):  # a point leaves out this factor's default
        ended = [Ended({"uncompute": "unitary"} | factors, outcome) for factors, outcome in ended]
    varied = [key for key in FACTORS if len({run.factors[key] for run in ended if key in run.factors}) > 1]
    keys = [key for key in varied if key != "seed"]
    keys = keys or ["m" if any("m" in run.factors for run in ended) else "circuit.path"]
    subjects = [key for key in keys if key in _SUBJECTS]
    compared = [key for key in keys if key not in subjects]
    variants = _grouped(ended, compared)
    if len(groups := _grouped(ended, keys)) <= MOST_ROWS:
        return _listed(keys, groups) + ["Median (least to most) over seeds."] * ("seed" in varied)
    for down in (subjects, [max(keys, key=lambda key: len(_grouped(ended, [key])))]):
        across = [key for key in keys if key not in down]
        if len(_grouped(ended, across)) <= _MOST_COLUMNS:
            return _side_by_side(ended, down, across, "seed" in varied)
    if len(variants) <= MOST_ROWS and subjects == ["m"]:
        largest = [run for group in variants.values() for run in _at_largest_m(group)]
        note = "Median (least to most) over seeds. " * ("seed" in varied) + "Only the largest m is shown."
        return [*_listed(keys, _grouped(largest, keys)), note]
    if len(variants) <= MOST_ROWS:
        return [*_listed(compared, variants), f"Median (least to most) over {' and '.join(subjects)}."]
    by_value: dict[tuple[str, ...], list[Ended]] = {
        (f"{key}={value}",): group
        for key in compared
        for (value,), group in _grouped(ended, [key]).items()
        if value != "-"
    }
    return [*_listed(["points with"], by_value), "Median (least to most) over all the other factors."]


def tally(grades: Counter[str]) -> str:
    return ", ".join(f"{count:,} {grade}" for grade, count in grades.most_common())


def _listed(keys: Sequence[str], groups: dict[tuple[str, ...], list[Ended]]) -> list[str]:
    rows = [
        [*values, *(_spread(group, metric) for metric in ("cx", "depth")), _grades(group)]
        for values, group in groups.items()
    ]
    return _aligned([[*keys, "cx", "depth", "verification"], *rows])


def _side_by_side(ended: Sequence[Ended], subjects: list[str], compared: list[str], seeds: bool) -> list[str]:
    variants, groups = list(_grouped(ended, compared)), _grouped(ended, subjects)
    gap = [""] * (len(subjects) - 1)
    header = [[*gap, f"{key}:", *(variant[index] for variant in variants), ""] for index, key in enumerate(compared)]
    header.append([*subjects, *["cx"] * len(variants), "verification"])
    body, complete = [], []
    for values, group in groups.items():
        cells = [_grouped(group, compared).get(variant, []) for variant in variants]
        counts = [_counts(cell, "cx") for cell in cells]
        shown = [
            _number(median(cx)) if cx else "failed" if cell else "-" for cell, cx in zip(cells, counts, strict=True)
        ]
        body.append([*values, *shown, _grades(group)])
        if all(counts):
            complete.append([median(cx) for cx in counts])
    notes = ["Medians over seeds."] * seeds
    if len(body) > MOST_ROWS:
        notes.append(f"{MOST_ROWS} of {len(body):,} rows are shown, evenly spaced.")
        body = [body[round(step * (len(body) - 1) / (MOST_ROWS - 1))] for step in range(MOST_ROWS)]
    if complete:
        medians = [_number(median(column)) for column in zip(*complete, strict=True)]
        body.append([*gap, "median", *medians, f"over the {len(complete):,} complete rows"])
    return _aligned([*header, *body]) + [" ".join(notes)] * bool(notes)


def _grouped(ended: Iterable[Ended], keys: Sequence[str]) -> dict[tuple[str, ...], list[Ended]]:
    groups = defaultdict(list)
    for run in ended:
        groups[tuple(str(run.factors.get(key, "-")) for key in keys)].append(run)
    return groups


def _at_largest_m(group: list[Ended]) -> list[Ended]:
    largest = max(run.factors.get("m", 0) for run in group)
    return [run for run in group if run.factors.get("m", largest) == largest]


def _counts(group: Iterable[Ended], metric: str) -> list[float]:
    """A wrong circuit's counts are no result, and enter no median."""
    counts = (getattr(run.outcome, metric) for run in group if run.outcome.verification != "failed")
    return [count for count in counts if count is not None]


def _spread(group: Iterable[Ended], metric: str) -> str:
    if not (known := _counts(group, metric)):
        return "-"
    return _number(median(known)) + f" ({min(known):,.0f} to {max(known):,.0f})" * (min(known) < max(known))


def _grades(group: Sequence[Ended]) -> str:
    grades = Counter(
        outcome.verification + (" (proved)" if outcome.proved else " (sampled)") * (outcome.verification in UPHELD)
        for _, outcome in group
    )
    return tally(grades) if len(group) > 1 else next(iter(grades))


def _number(count: float) -> str:
    return f"{count:,.1f}".removesuffix(".0")


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]).rstrip() for row in rows]
