"""Figures 3 to 6: how the counts grow with m."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from .. import labels
from ..claims.claim import evaluate, paper_claims
from ..quantities import paired
from ..selection import Runs, some, where
from .style import BLACK, BLUE, GREY, ORANGE, SKY, VERMILION, WIDTH, curve, legend, logarithmic, panels

# Mirror images often coincide, so one of each pair is a ring round the other.
_RING = {"markersize": 5.5, "markerfacecolor": "none", "markeredgewidth": 0.7, "linewidth": 0.7, "linestyle": "--"}
_LOOKS = dict(zip(labels.CONFIGURATIONS, ((BLUE, "o"), (SKY, "o"), (VERMILION, "s"), (ORANGE, "s")), strict=True))


def a0_and_a1(runs: Runs) -> Figure:
    found = some(runs.study("production", orientation="shared_first"))
    figure, axes = _by_topology(found)
    looks = {"noaux": ("A0, no ancilla", VERMILION, "s"), "clean": ("A1, shared end first", BLUE, "o")}
    for topology, panel in axes.items():
        handles = [
            curve(panel, where(found, topology=topology, synthesis=synthesis), "cx", *look)
            for synthesis, look in looks.items()
            if len(where(found, synthesis=synthesis))
        ]
    figure.axes[0].set_ylabel("CX gates")
    logarithmic(figure.axes[0].yaxis)
    legend(figure, handles)
    return figure


def before_and_after(runs: Runs) -> Figure:
    found = some(runs.study("mechanism", synthesis="clean", opt_level=3))
    figure, axes = panels(found.m.nunique(), 2.5, sharey=True)
    for panel, (m, group) in zip(axes, found.groupby("m"), strict=True):
        for place, (direction, order) in enumerate(labels.CONFIGURATIONS):
            for run in where(group, direction=direction, order=order).itertuples():
                colour = BLUE if run.orientation == "shared_first" else VERMILION
                bars = panel.barh([place - 0.2, place + 0.2], [run.cx_pre, run.cx], 0.38, color=["#BBBBBB", colour])
                panel.bar_label(bars, fmt=labels.number, padding=2, size=7)
        panel.set(title=f"m = {m}", xlabel="CX gates", xlim=(0, 1.32 * found.cx_pre.max()))
        panel.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        panel.grid(False, axis="y")
    axes[0].set_yticks(range(4), [labels.configuration(*pair) for pair in labels.CONFIGURATIONS])
    axes[0].invert_yaxis()
    kinds = {"Level 0": "#BBBBBB", "Level 3, shared end first": BLUE, "Level 3, shared end last": VERMILION}
    legend(figure, [Patch(color=colour, label=name) for name, colour in kinds.items()])
    return figure


def cancellation(runs: Runs) -> Figure:
    found = some(runs.study("production"))
    figure, axes = _by_topology(found)
    for topology, panel in axes.items():
        here, handles = where(found, topology=topology), []
        for (direction, order), (colour, marker) in _LOOKS.items():
            part = where(here, synthesis="clean", direction=direction, order=order)
            look = _RING | {"markeredgecolor": colour} if direction == "R" else {"zorder": 3}
            name = f"A1 {labels.configuration(direction, order)}"
            handles.append(curve(panel, part, "cx_cancelled", name, colour, marker, **look))
        handles.append(curve(panel, where(here, synthesis="noaux"), "cx_cancelled", "A0", BLACK, "^", zorder=4))
    figure.axes[0].set_ylabel("CX removed, level 0 to 3")
    figure.axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend(figure, handles, columns=5)
    return figure


def ratio_to_ripple_carry(runs: Runs) -> Figure:
    found = runs.study("arithmetic", circuit=["qbat", "inc_rc"], direction="L", topology="full")
    pairs = some(paired(where(found, circuit="qbat"), where(found, circuit="inc_rc"), "cx"))
    figure, (panel,) = panels(1, 2.7, width=WIDTH / 2 + 0.6)
    measured = curve(panel, pairs, "ratio", "Measured", BLUE, "o")
    limit = next(claim for claim in paper_claims() if claim.measure == "ratio_of_slopes")
    level = evaluate(limit.paper, pairs).iloc[0]
    line = panel.axhline(level, color=GREY, linestyle="--", linewidth=1, label=f"The paper's limit, {limit.shown}")
    last = pairs[pairs.m == pairs.m.max()]
    at = last.m.iloc[0], last.ratio.median()
    text = f"{labels.number(last.a.median())} / {labels.number(last.b.median())} = {at[1]:.3f}"
    panel.annotate(text, at, (2, -13), textcoords="offset points", ha="right")
    panel.set_ylabel("CX of QBAT-A1 / CX of INC_RC")
    panel.margins(y=0.12)
    legend(figure, [measured, line])
    return figure


def _by_topology(found: pd.DataFrame) -> tuple[Figure, dict[str, Axes]]:
    topologies = [name for name in labels.PAPER_TOPOLOGIES if name in set(found.topology)]
    figure, axes = panels(len(topologies), 2.9, sharex=True, sharey=True)
    for topology, panel in zip(topologies, axes, strict=True):
        panel.set_title(labels.TOPOLOGIES[topology])
    return figure, dict(zip(topologies, axes, strict=True))
