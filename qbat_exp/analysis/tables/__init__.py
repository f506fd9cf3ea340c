"""Tables of the runs, as Markdown, CSV and LaTeX."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ..output import outcome, require_written, write_text
from ..selection import Runs
from . import derived, overviews, paper
from .table import Table

# By the name on the command line, then by the name of the file.
TABLES: dict[str, dict[str, Callable[[Runs], Table]]] = {
    "1": {"table1": paper.resources},
    "2": {"table2": paper.level_ladder},
    "3": {"table3": paper.generality},
    "4": {"table4": paper.against_ripple_carry},
    "5": {"table5": paper.coherent},
    "derived": {
        "gains": derived.gains_over_a0,
        "cancellation": derived.cancellation,
        "spreads": derived.spreads,
        "placement": derived.placement,
        "baselines": derived.baselines,
    },
    "frontier": {"frontier": overviews.frontier},
    "circuits": {"circuits": overviews.circuits},
    "claims": {"claims": overviews.claims, "coverage": overviews.coverage},
}


def tabulate(runs: Runs, maker: Callable[[Runs], Table]) -> tuple[Table | None, list[str]]:
    """The table, if it has any row, and what it lacks. The table's own notes say so too."""
    table, lacking = runs.make(maker)
    if table is None or not table.rows:
        return None, lacking
    return replace(table, notes=[*table.notes, *(f"Partial data: {lack}." for lack in lacking)]), lacking


def write_tables(runs: Runs, names: list[str], folder: Path, required: bool) -> Iterator[str]:
    """Write the files, and yield a line about each table."""
    unwritten = set(names)
    for name in names:
        for stem, maker in TABLES[name].items():
            table, lacking = tabulate(runs, maker)
            if table is not None:
                table = replace(table, notes=[*table.notes, f"Compiled by Qiskit {runs.qiskit}."])
                for suffix, text in (("md", table.markdown()), ("csv", table.csv()), ("tex", table.latex())):
                    write_text(folder / f"{stem}.{suffix}", text)
                unwritten.discard(name)
            yield outcome(folder / stem, ".md, .csv, .tex", table is not None, lacking)
    require_written("table", unwritten if required else set())
