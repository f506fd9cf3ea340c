"""The shipped config files, read without Hydra: which points each study is made of."""

from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml

from qbat_exp.experiment.grid import expand, parse_axis
from qbat_exp.experiment.point import Point

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel has conf/ inside the package. A checkout has it beside it.
CONF = (_PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent) / "conf"
STUDIES = tuple(sorted(path.stem for path in (CONF / "experiment").glob("*.yaml")))


@cache
def study_points(name: str) -> list[Point]:
    """The points of `experiment=<name>`. The study `circuits` has none until it is given files."""
    grids = (_option("experiment", name) or {})["grids"]
    grids = [{key: parse_axis(key, values) for key, values in grid.items()} for grid in grids]
    return expand([grid for grid in grids if grid.get("circuit") != ["file"]], {}, _option)


def description(experiment: str) -> str:
    """For the UI. A study's is the comment at the top of its file.

    >>> description("mirror")
    'The mirror test (III-F): 120 pairs of mirrored configurations on full connectivity.'
    """
    if experiment == "adhoc":
        return "Sweeps from the command line, outside any study."
    if experiment not in STUDIES:
        return "The runs of a preset of your own."
    _package, *lines = (CONF / "experiment" / f"{experiment}.yaml").read_text(encoding="utf-8").splitlines()
    return " ".join(line.removeprefix("# ") for line in takewhile(lambda line: line.startswith("#"), lines))


@cache
def _option(group: str, choice: str) -> dict[str, Any] | None:
    path = CONF / group / f"{choice}.yaml"
    return yaml.safe_load(path.read_text(encoding="utf-8")) if path.is_file() else None
