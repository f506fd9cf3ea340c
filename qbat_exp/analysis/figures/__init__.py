"""Figures of the runs, as PDF and PNG."""

import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from qbat_exp.processes import on_every_core

from ..output import outcome, replacing, require_written
from ..selection import Runs
from . import beyond, diagrams, scaling, sensitivity, sweep
from .style import GREY, styled

_BAND = "Lines are medians, and bands run from the least to the greatest seed."


class Recipe(NamedTuple):
    draw: Callable[[Runs], Figure]
    caption: str


FIGURES = {
    "1": Recipe(diagrams.transitions, "The cycles of the two BAT rules at m = 3."),
    "2": Recipe(diagrams.cascades, "The two successors at m = 3, as cascades of multi-controlled X gates."),
    "3": Recipe(scaling.a0_and_a1, f"CX of A0 and A1 under SABRE's layout, both directions together. {_BAND}"),
    "4": Recipe(scaling.before_and_after, "CX of A1 before and after optimisation, on full connectivity."),
    "5": Recipe(scaling.cancellation, f"The share of CX that level 3 removes. {_BAND}"),
    "6": Recipe(scaling.ratio_to_ripple_carry, "CX of QBAT-A1 over that of ripple carry, on full connectivity."),
    "7": Recipe(sensitivity.placement, "What the initial layout changes. Whiskers span the values of single seeds."),
    "8": Recipe(sensitivity.roots, "CX on heavy-hex subgraphs of one size, grown from different roots."),
    "9": Recipe(sensitivity.simulation_cost, "The cost of checking A1 with a statevector, in Qiskit Aer on a CPU."),
    "cx": Recipe(sweep.cx_against_m, f"CX against m, for what the store holds. {_BAND}"),
    "frontier": Recipe(
        beyond.frontier,
        "Every exact successor at m = 30: the median, and the range over seeds. Diamonds are the "
        "counts of the paper, and of Qrisp's and PennyLane's own adders.",
    ),
    "circuits": Recipe(beyond.circuits, "What ordering and hoisting save on circuits read from files."),
    "devices": Recipe(beyond.devices, f"The successor on recorded devices. No circuit ran on hardware. {_BAND}"),
    "synthesis_families": Recipe(beyond.synthesis_families, "Both orders under each synthesis, on full connectivity."),
}


def render(runs: Runs, name: str, formats: dict[str, int]) -> tuple[dict[str, bytes], list[str]]:
    """The figure in each format, at the given dots per inch, and what it lacks. Empty if there is nothing to draw."""
    with styled():
        figure, lacking = runs.make(FIGURES[name].draw)
        if figure is None:
            return {}, lacking
        if lacking:  # a figure travels without the message that came with it
            figure.supxlabel(f"Partial data: {'; '.join(lacking).replace('`', '')}", color=GREY, size=6.5)
        _lay_out(figure, max(formats.values()))
        files = {}
        for suffix, dpi in formats.items():
            buffer = io.BytesIO()
            metadata = {"CreationDate": None} if suffix == "pdf" else {"Software": None}
            figure.savefig(buffer, format=suffix, dpi=dpi, metadata=metadata)
            files[suffix] = buffer.getvalue()
    return files, lacking


def _lay_out(figure: Figure, dpi: int) -> None:
    """Once. While a figure has a layout engine, saving it draws it twice."""
    figure.set_dpi(dpi)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def write_figures(runs: Runs, names: list[str], folder: Path, required: bool) -> Iterator[str]:
    """Write the files, and yield a line about each figure."""
    unwritten = set(names)
    with on_every_core(lambda name: render(runs, name, {"pdf": 300, "png": 300}), names) as rendered:
        for name, (files, lacking) in zip(names, rendered, strict=True):
            stem = folder / (f"figure{name}" if name.isdigit() else name)
            for suffix, content in files.items():
                with replacing(stem.with_suffix(f".{suffix}")) as draft:
                    draft.write_bytes(content)
                unwritten.discard(name)
            yield outcome(stem, ".pdf, .png", bool(files), lacking)
    require_written("figure", unwritten if required else set())
