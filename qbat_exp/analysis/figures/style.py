"""The look that all figures share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

WIDTH = 7.2  # inches: both columns of a journal page
# Okabe and Ito's colour-blind-safe set, without its pale yellow. Markers repeat the distinction, for print in grey.
COLOURS = BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, GREY = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#888888"),
)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    **dict.fromkeys(("axes.labelsize", "legend.fontsize", "figure.labelsize"), 8),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize"), 7.5),
    "axes.titlesize": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "axes.linewidth": 0.7,
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in (("size", 3), ("width", 0.7))},
    "figure.constrained_layout.wspace": 0.04,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "text.parse_math": False,  # a $ in a file's name is text
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,  # each figure asks for it, and is laid out once
}


@contextmanager
def styled() -> Iterator[None]:
    settings = {**sns.plotting_context("paper"), **sns.axes_style("ticks"), **_SETTINGS}
    with matplotlib.rc_context(settings), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing from")
        yield


def panels(columns: int, height: float, rows: int = 1, width: float = WIDTH, **sharing: Any) -> tuple[Figure, Any]:
    """A figure, and a flat array of its axes."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing).ravel()


def curve(axes: Axes, runs: pd.DataFrame, y: str, label: str, colour: str, marker: str, **look: Any) -> Line2D:
    """The median at each m, in a band from the least to the greatest. Returns its legend entry."""
    look = {"color": colour, "marker": marker, "markersize": 3.2, "linewidth": 1.1, "markeredgewidth": 0, **look}
    if len(runs):
        values = runs[y].groupby(runs.m)
        medians = values.median().dropna()
        low, high = (ends.dropna() for ends in (values.min(), values.max()))
        axes.plot(medians.index, medians.to_numpy(), **look)
        axes.fill_between(medians.index, low.to_numpy(), high.to_numpy(), color=colour, alpha=0.2, linewidth=0)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.set(xlabel="Data qubits m", ylabel="")
    return Line2D([], [], label=label, **look)


def whisker(axes: Axes, at: float, spread: Sequence[float], flat: bool = False, colour: str = BLACK) -> None:
    """A line over the range of `spread`."""
    if len(spread) and max(spread) > min(spread):
        draw = axes.hlines if flat else axes.vlines
        draw(at, min(spread), max(spread), color=colour, linewidth=0.9)


def legend(figure: Figure, handles: Sequence[Any], columns: int = 4) -> None:
    # Given by position, a label that starts with an underscore is shown too.
    names = [handle.get_label() for handle in handles]
    figure.legend(handles, names, loc="outside upper center", ncols=min(columns, len(handles)))


def logarithmic(axis: Axis) -> None:
    """With plain numbers, and more of them where the range is short."""
    axes = axis.axes
    (axes.set_xscale if axis is axes.xaxis else axes.set_yscale)("log")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high / low > 300 else (1, 3) if high / low > 20 else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_locator(NullLocator())
