"""Axes of values, and the points that they span."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from math import prod
from pathlib import Path
from typing import Any

from qbat_exp.errors import InputError
from qbat_exp.experiment.factors import FACTORS, GROUPS, Whole, parse_value, suggestion
from qbat_exp.experiment.folders import circuit_files
from qbat_exp.experiment.identity import FILE_KEYS
from qbat_exp.experiment.point import CannotMeasure, Point

MAX_POINTS = 1_000_000
Axes = dict[str, list[Any]]
Options = Callable[[str, str], Mapping[str, Any] | None]
"""The content of a config group's YAML file, given the group and the choice, or None if there is no such file."""


def parse_axis(key: str, given: Any) -> list[Any]:
    """The values in a scalar, a sequence, or a text of commas and ranges. A group's choices are checked later.

    >>> parse_axis("m", "4..6,12"), parse_axis("direction", ["l", "R", "L"])
    ([4, 5, 6, 12], ['L', 'R'])
    """
    if key not in FACTORS:
        raise InputError(f"{key} is not a factor. They are {', '.join(FACTORS)}{suggestion(key, FACTORS)}")
    items = given if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
    values = list(islice((value for item in items for value in _spread(key, item)), MAX_POINTS + 1))
    if len(values) > MAX_POINTS:
        raise _too_many(f"{key} alone")
    if not values:
        raise InputError(f"{key} has no values: give one, a list such as a,b, or a range such as 4..30")
    return list(dict.fromkeys(str(value) if key in GROUPS else parse_value(key, value) for value in values))


def _spread(key: str, item: Any) -> Iterator[Any]:
    if key == "circuit.path" and item and Path(str(item)).expanduser().is_dir():
        yield from circuit_files(Path(str(item)).expanduser())
        return
    for part in item.split(",") if isinstance(item, str) and key not in FILE_KEYS else [item]:
        ends = re.fullmatch(r"(.+?)\.\.(.+)", str(part)) if isinstance(FACTORS[key].parse, Whole) else None
        if ends is None:
            yield part.strip() if isinstance(part, str) and key not in FILE_KEYS else part
            continue
        low, high = (FACTORS[key].parse(key, end) for end in ends.groups())
        if low > high:
            raise InputError(f"{key}={part} is not valid: a range runs upwards, as in {key}={high}..{low}")
        if high - low >= MAX_POINTS:
            raise _too_many(f"{key}={part}")
        yield from range(low, high + 1)


def expand(grids: Sequence[Axes], defaults: Axes, options: Options) -> list[Point]:
    """The distinct points of the grids. A grid's own keys beat those of a group's YAML file, which beat `defaults`."""
    require_within_limit(sum(prod(map(len, (defaults | grid).values())) for grid in grids))
    points: dict[Point, None] = {}
    refusal: CannotMeasure | None = None
    for grid in grids:
        swept = [group for group in GROUPS if group in grid]
        for choices in product(*(grid[group] for group in swept)):
            chosen = [_option(group, choice, options) for group, choice in zip(swept, choices, strict=True)]
            axes = defaults | {key: values for option in chosen for key, values in option.items()}
            axes |= {key: values for key, values in grid.items() if key not in GROUPS}
            for factors in (dict(zip(axes, row, strict=True)) for row in product(*axes.values())):
                try:
                    points[Point.from_factors(factors)] = None
                except CannotMeasure as error:  # beside points that do measure, it is a factor without effect
                    refusal, points[Point.from_factors(factors | {"uncompute": None})] = error, None
    if refusal and not any(point.uncompute for point in points):
        raise refusal
    _require_files_used(points, defaults, *grids)
    return list(points)


def require_within_limit(combinations: int) -> None:
    if combinations > MAX_POINTS:
        raise _too_many(f"the grid, with {combinations:,} combinations,")


def group_axes(group: str, node: Mapping[str, Any]) -> Axes:
    """The axes in a group's config node, where the choice itself is called `name`."""
    keys = {field: group if field == "name" else f"{group}.{field}" for field in node}
    return {key: parse_axis(key, node[field]) for field, key in keys.items()}


def _option(group: str, choice: str, options: Options) -> Axes:
    node = options(group, choice) if re.fullmatch(r"[\w-]+", choice) else None
    if node is None:
        choice = parse_value(group, choice)
        node = options(group, choice) or {}
    return {group: [choice]} | group_axes(group, node)


def _require_files_used(points: Iterable[Point], *grids: Axes) -> None:
    """Running the default circuit when the user named a file would be a wrong answer, however fast."""
    for key in FILE_KEYS:
        named = any(path is not None for grid in grids for path in grid.get(key, ()))
        if named and all(getattr(point, FACTORS[key].field) is None for point in points):
            raise InputError(f"{key} is set, but no point reads it: add {key.removesuffix('.path')}=file")


def _too_many(what: str) -> InputError:
    return InputError(f"{what} is past the limit of {MAX_POINTS:,} points in one sweep. Split the sweep")
