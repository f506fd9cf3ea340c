"""CX against m, for whatever the store holds."""

from math import ceil
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from .. import labels
from ..comparisons import once_each
from ..selection import COMMAND, DEVICE, Runs, some
from .style import COLOURS, MARKERS, WIDTH, curve, legend, logarithmic, panels

_OPTIONS = ["predicate", "width", "layout", "pipeline", "opt_level"]
_SERIES = ["circuit", "direction", "order", "synthesis", "circuit.degree", *_OPTIONS]
_MOST_PANELS = 6


def cx_against_m(runs: Runs) -> Figure:
    """A curve for each set of factors and a panel for each device. Only seeds are pooled."""
    everything = some(once_each(runs.finished[runs.finished.m > 0]), f"run `{COMMAND} -m m=4..30 topology=line`")
    series = _foremost(everything, _SERIES, len(COLOURS))
    found = everything.merge(series, on=_SERIES)
    devices = _foremost(found, DEVICE, _MOST_PANELS)
    found = found.merge(devices, on=DEVICE)
    devices = devices.sort_values(
        "topology", key=lambda names: names.map([*labels.TOPOLOGIES, "file", "backend"].index)
    )

    columns = 2 if len(devices) == 4 else min(len(devices), 3)
    rows = ceil(len(devices) / columns)
    width = WIDTH if columns > 1 or len(series) > 1 else 5
    figure, axes = panels(columns, 0.6 + 2.5 * rows + 0.08 * len(series), rows, width, sharey=True)
    handles = {}
    for panel, device in zip(axes, devices.to_dict("records"), strict=False):
        here = found.merge(pd.DataFrame([device]), on=DEVICE)
        for index, factors in enumerate(series.to_dict("records")):
            if len(part := here.merge(pd.DataFrame([factors]), on=_SERIES)):
                # Earlier curves get larger markers, so that they show from under an equal later one.
                size = 3.2 + 2.4 * (len(series) - 1 - index) / max(len(series) - 1, 3)
                look = COLOURS[index], MARKERS[index]
                handles[index] = curve(panel, part, "cx", _name(factors), *look, markersize=size)
        panel.set_title(labels.device(device))
    for panel in axes[len(devices) :]:
        panel.remove()
    for panel in axes[::columns]:
        panel.set_ylabel("CX gates")
    peaks = found.groupby(_SERIES + DEVICE).cx.max()
    if found.cx.min() > 0 and peaks.max() > 10 * peaks.min():
        logarithmic(axes[0].yaxis)
    else:
        axes[0].set_ylim(bottom=0)
        axes[0].yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    legend(figure, [handles[index] for index in sorted(handles)], columns=2)
    if len(peaks) < (curves := everything.groupby(_SERIES + DEVICE).ngroups):
        figure.supxlabel(f"Showing {len(peaks)} of the store's {curves} curves: those computed last, then the fullest.")
    elif found.seed.nunique() == 1 and ((found.topology != "full") & (found.layout == "sabre")).any():
        figure.supxlabel(f"One seed ({found.seed.iloc[0]}). SABRE's routing varies widely with the seed.")
    return figure


def _foremost(found: pd.DataFrame, keys: list[str], count: int) -> pd.DataFrame:
    """Curves before lone points; then what the user computed last, which is what they came to see."""
    computed = found.end_time.where(~found.imported)
    groups = found.assign(computed=computed).groupby(keys)
    merits = groups.agg(sizes=("m", "nunique"), latest=("computed", "max"), runs=("m", "size"))
    merits = merits.assign(curve=merits.sizes > 1).sort_values(["curve", "latest", "sizes", "runs"], ascending=False)
    return merits.head(count).sort_index().reset_index()[keys]


def _name(factors: Any) -> str:
    configuration = "-".join(filter(None, (factors["direction"], factors["order"])))
    degree = f"degree={factors['circuit.degree']}" if factors["circuit.degree"] > 0 else ""
    words = [factors["circuit"], configuration, factors["synthesis"], degree, *labels.off_default(factors, _OPTIONS)]
    return " ".join(filter(None, words))
