"""Figures 7 to 9: placement, the choice of heavy-hex subgraph, and the cost of a statevector."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from .. import labels
from ..quantities import CASCADE, median_gain, paired, seed_by_seed
from ..selection import NoData, Runs, some, where
from .style import BLACK, BLUE, GREEN, GREY, ORANGE, VERMILION, legend, logarithmic, panels, whisker

_SPARSE = ("line", "heavy_hex")


def placement(runs: Runs) -> Figure:
    found = runs.study("placement", circuit=["qbat", "inc_rc"])
    figure, (saved, ratios) = panels(2, 2.9)
    syntheses = {"noaux": ("A0", VERMILION), "clean": ("A1", BLUE)}
    layouts = {"sabre": ("SABRE's layout", ORANGE), "structured": ("Structured layout", GREEN)}
    for place, topology in enumerate(_SPARSE):
        here = where(found, topology=topology)
        for shift, (synthesis, (_, colour)) in zip((-0.19, 0.19), syntheses.items(), strict=True):
            sides = [where(here, synthesis=synthesis, layout=layout) for layout in layouts]
            if set(sides[0].m) & set(sides[1].m):
                _bar(saved, place + shift, median_gain(*sides), seed_by_seed(median_gain, *sides), colour, ".1%")
        for shift, (layout, (_, colour)) in zip((-0.19, 0.19), layouts.items(), strict=True):
            largest = where(here, m=30, layout=layout)
            pairs = paired(where(largest, synthesis="clean"), where(largest, circuit="inc_rc"), "cx")
            if len(pairs):
                _bar(ratios, place + shift, pairs.ratio.median(), pairs.ratio.tolist(), colour, ".2f")
    if not saved.patches and not ratios.patches:
        raise NoData
    saved.set(title="(a) CX saved by the structured layout", ylabel="Median over m of the share saved")
    saved.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ratios.set(title="(b) QBAT-A1 against INC_RC at m = 30", ylabel="Median CX ratio")
    for panel, level in ((saved, 0), (ratios, 1)):
        panel.axhline(level, color=BLACK, linewidth=0.6)
        panel.set_xticks(range(len(_SPARSE)), [labels.TOPOLOGIES[name] for name in _SPARSE])
        panel.set_xlim(-0.55, len(_SPARSE) - 0.45)
        panel.use_sticky_edges = panel is ratios
        panel.margins(y=0.12)
        panel.grid(False, axis="x")
    legend(figure, [Patch(color=colour, label=name) for name, colour in (*syntheses.values(), *layouts.values())])
    return figure


def roots(runs: Runs) -> Figure:
    found = some(runs.study("roots"))
    cascades, sizes, sites = found.groupby(CASCADE), sorted(set(found.m)), sorted(set(found["topology.root"]))
    figure, axes = panels(len(sizes), 0.7 + 1.45 * len(cascades), rows=len(cascades), sharex=True)
    for row, ((cascade, group), colour) in enumerate(zip(cascades, (BLUE, ORANGE, VERMILION), strict=False)):
        for column, m in enumerate(sizes):
            panel, here = axes[row * len(sizes) + column], where(group, m=m)
            _seeds_by_root(panel, here, sites, colour)
            panel.set(title=f"m = {m}" * (row == 0), ylabel=f"{labels.cascade(*cascade)}\nCX gates" * (column == 0))
    seed = Line2D([], [], color=GREY, marker="o", markersize=3, linestyle="", label="One seed")
    legend(figure, [seed, Line2D([], [], color=BLACK, linewidth=1.2, label="Median")])
    return figure


def simulation_cost(runs: Runs) -> Figure:
    tried = runs.study("coherent", circuit="qbat", predicate=-1, verify="statevector")
    found = some(tried.dropna(subset="simulation_seconds"), "no statevector check came to a result")
    figure, (time, memory) = panels(2, 2.7, sharex=True)
    handles = []
    for order, colour, marker in (("asc", BLUE, "o"), ("desc", VERMILION, "s")):
        if len(part := where(found, order=order).sort_values("qubits")):
            look = {"color": colour, "marker": marker, "markersize": 4, "label": labels.configuration("L", order)}
            handles += time.plot(part.qubits, part.simulation_seconds, **look)
    sizes = found.groupby("qubits").statevector_bytes.max() / 2**20
    memory.plot(sizes.index, sizes, color=BLACK, marker="^", markersize=4)
    time.set(title="(a) Simulation time", ylabel="Seconds")
    memory.set(title="(b) One statevector", ylabel="MiB")
    for panel in (time, memory):
        logarithmic(panel.yaxis)
        panel.set(xlabel="Qubits", xticks=sorted(set(tried.qubits)))
        for width in sorted(set(tried.qubits) - set(found.qubits)):
            gap = panel.axvline(width, color=GREY, linestyle=":", label="Not simulated: past a limit")
    legend(figure, handles + ([gap] if set(tried.qubits) - set(found.qubits) else []))
    return figure


def _bar(panel: Axes, at: float, value: float, by_seed: Sequence[float], colour: str, form: str) -> None:
    panel.bar(at, value, 0.35, color=colour)
    whisker(panel, at, by_seed)
    end, offset, side = (max([value, *by_seed]), 2, "bottom") if value >= 0 else (min([value, *by_seed]), -3, "top")
    text = format(value, form).replace("-", "−")
    panel.annotate(text, (at, end), (0, offset), textcoords="offset points", ha="center", va=side, size=7.5)


def _seeds_by_root(panel: Axes, found: pd.DataFrame, sites: list[int], colour: str) -> None:
    for place, site in enumerate(sites):
        counts = found[found["topology.root"] == site].sort_values("seed").cx.tolist()
        if counts:
            # Seeds sit side by side in their order, where a random jitter would change from one drawing to the next.
            across = [place + 0.05 * (index - (len(counts) - 1) / 2) for index in range(len(counts))]
            panel.scatter(across, counts, color=colour, s=10, linewidth=0)
            panel.hlines(pd.Series(counts).median(), place - 0.33, place + 0.33, color=BLACK, linewidth=1.2)
    panel.set_xticks(range(len(sites)), list(map(str, sites)))
    panel.set_xlabel("Root of the subgraph", visible=panel.get_subplotspec().is_last_row())  # type: ignore[union-attr]
    panel.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    panel.grid(False, axis="x")
    if found.empty:
        panel.set_yticks([])
    else:  # from zero, so that the height of a spread is its relative size
        panel.set_ylim(0, 1.1 * found.cx.max())
