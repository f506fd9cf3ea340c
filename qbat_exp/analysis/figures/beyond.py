"""Figures of the studies that the paper does not have."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator

from .. import labels
from ..comparisons import METHODS, STOCK, file_runs, frontier_runs
from ..published import NAM, PEERS
from ..selection import Runs, planned, some, where
from .style import BLACK, BLUE, GREEN, ORANGE, VERMILION, curve, legend, logarithmic, panels, whisker

_MOST_FILES = 40
_PAPER: dict[str, Any] = {"color": BLACK, "marker": "D", "markerfacecolor": "none", "markersize": 5, "linestyle": ""}
_KINDS = {STOCK: (VERMILION, "s"), "In the paper": (BLUE, "o"), "Beyond the paper": (GREEN, "^")}
_ON_DEVICES: dict[str, tuple[dict[str, str], str, str]] = {
    STOCK: ({"synthesis": "qiskit"}, VERMILION, "s"),
    "The paper's cascade": ({"synthesis": "clean"}, BLUE, "o"),
    "Shared controls, SABRE": ({"synthesis": "hoisted", "layout": "sabre"}, ORANGE, "D"),
    "Shared controls, beam router": ({"synthesis": "hoisted", "layout": "beam"}, GREEN, "^"),
    "inc_native": ({"circuit": "inc_native"}, BLACK, "v"),
}
_NATIVE_GATES = {"fez": " (CZ)", "sherbrooke": " (ECR)"}
_LEAST_SUCCESS = 1e-4


def frontier(runs: Runs) -> Figure:
    found = frontier_runs(runs)
    devices = {name: part for key, name in labels.TOPOLOGIES.items() if len(part := where(found, topology=key))}
    peers = PEERS if (found.uncompute != "").any() else {}
    heights = [part.construction.nunique() + len(peers) * (name == "Full") + 0.4 for name, part in devices.items()]
    height = 0.9 + 0.155 * sum(heights) + 0.25 * len(devices)
    figure, axes = panels(
        4, height, len(devices), sharex="col", sharey="row", height_ratios=heights, width_ratios=[7, 5, 3, 2]
    )
    metrics = {"cx": "CX gates", "depth": "Depth", "t_count": "T gates", "qubits": "Qubits"}
    beside: dict[str, Any] = {"xytext": (5, 0), "textcoords": "offset points", "va": "center", "size": 6.5}
    for (device, part), row in zip(devices.items(), axes.reshape(-1, 4), strict=True):
        groups, quoted = list(part.groupby("construction", sort=False)), peers if device == "Full" else {}
        for panel, metric in zip(row, metrics, strict=True):
            for place, (name, group) in enumerate(groups):
                if group[metric].isna().all():
                    continue
                colour, marker = _KINDS[_kind(name)]
                median, paper = group[metric].median(), group.paper.dropna().tolist()[: int(metric == "cx")]
                whisker(panel, place, group[metric].tolist(), flat=True, colour=colour)
                panel.plot(median, place, marker, color=colour, markersize=4)
                panel.plot(paper, [place] * len(paper), **_PAPER)
                text = labels.number(median) + "".join(f" (paper {labels.number(count)})" for count in paper)
                panel.annotate(text, (max([group[metric].max(), *paper]), place), **beside)
            for place, counts in enumerate(quoted.values(), start=len(groups)):
                if metric in counts:
                    panel.plot(counts[metric], place, **_PAPER)
                    panel.annotate(str(counts[metric]), (counts[metric], place), **beside)
            panel.grid(False, axis="y")
        names = [*(name for name, _ in groups), *quoted]
        row[0].set_yticks(range(len(names)), names)
        row[0].set_ylim(len(names) - 0.3, -0.7)
        row[0].set_title(device, loc="left")
    for panel, (metric, name) in zip(axes[-4:], metrics.items(), strict=True):
        panel.set_xlabel(name)
        if metric == "qubits":
            panel.set_xlim(0, 1.6 * found.qubits.max())
            panel.xaxis.set_major_locator(MaxNLocator(3, integer=True))
        elif found[metric].notna().any():
            shown = found[[metric, "paper"] if metric == "cx" else [metric]]
            panel.set_xlim(0.7 * shown.min(axis=None), (5 if metric == "t_count" else 14) * shown.max(axis=None))
            logarithmic(panel.xaxis)
            panel.xaxis.set_major_locator(LogLocator())
            panel.xaxis.set_major_formatter(EngFormatter(sep=""))
    kinds = [Line2D([], [], color=c, marker=marker, markersize=4, label=name) for name, (c, marker) in _KINDS.items()]
    legend(figure, [*kinds, Line2D([], [], label="Their own count", **_PAPER)])
    return figure


def circuits(runs: Runs) -> Figure:
    found = file_runs(runs)
    stock = found.groupby("case").stock.max().sort_values(ascending=False)
    cases = stock.head(_MOST_FILES)
    methods = dict(zip(list(METHODS.values())[1:], (ORANGE, BLUE, GREEN), strict=True))
    figure, (panel,) = panels(1, 1.1 + 0.42 * len(cases))
    for place, case in enumerate(cases.index):
        for shift, (method, colour) in zip((-0.28, 0, 0.28), methods.items(), strict=True):
            if shares := where(found, case=case, method=method).share.tolist():
                median = where(found, case=case, method=method).share.median()
                panel.barh(place + shift, median, 0.26, color=colour)
                whisker(panel, place + shift, shares, flat=True)
                look = {"textcoords": "offset points", "va": "center", "size": 6.5}
                backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.4}
                panel.annotate(f"{median:.2f}", (max(shares), place + shift), (3, 0), bbox=backing, **look)
    line = panel.axvline(1, color=BLACK, linewidth=0.8, linestyle="--", label=STOCK)
    published = (found.groupby("case").published.max()[cases.index] / cases).reset_index(drop=True).dropna()
    handles = [*(Patch(color=colour, label=method) for method, colour in methods.items()), line]
    if not published.empty:
        handles += panel.plot(published, published.index + 0.28, "D", color=BLACK, markersize=3, zorder=4, label=NAM)
    panel.set_yticks(range(len(cases)), [f"{case}\nstock: {labels.number(cx)} CX" for case, cx in cases.items()])
    panel.set(ylim=(len(cases) - 0.45, -0.55), xlabel="CX relative to stock Qiskit")
    panel.margins(x=0.08)
    panel.grid(False, axis="y")
    legend(figure, handles)
    if len(cases) < len(stock):
        figure.supxlabel(f"Showing the largest {len(cases)} of {len(stock)}.")
    return figure


def devices(runs: Runs) -> Figure:
    found = some(runs.study("devices"))
    names = sorted(set(found["topology.name"]))
    figure, axes = panels(len(names), 5.2, 2, sharex=True, sharey="row")
    for name, (gates, success) in zip(names, axes.reshape(2, -1).T, strict=True):
        here, handles = found[found["topology.name"] == name], []
        for label, (factors, colour, marker) in _ON_DEVICES.items():
            handles.append(curve(gates, where(here, **factors), "cx", label, colour, marker))
            curve(success, where(here, **factors), "success", label, colour, marker)
        gates.set(title=name.capitalize() + _NATIVE_GATES.get(name, ""), xlabel="")
    logarithmic(axes[0].yaxis)
    axes[0].set_ylabel("Two-qubit gates")
    axes[len(names)].set(ylabel="Estimated success", yscale="log", ylim=(_LEAST_SUCCESS, 1.2))
    logarithmic(axes[len(names)].yaxis)
    legend(figure, handles, columns=3)
    return figure


def synthesis_families(runs: Runs) -> Figure:
    """The one figure with several Qiskit versions: a row of panels for each."""
    runs.study("synthesis_families")  # to note what the chosen version lacks
    points = planned("synthesis_families")
    found = some(where(runs.every_version, status="FINISHED", point=points.point.tolist()))
    versions = sorted(set(found.qiskit_version))
    syntheses = [name for name in points.synthesis.unique() if name in set(found.synthesis)]
    figure, axes = panels(len(syntheses), 0.8 + 1.7 * len(versions), len(versions), sharex=True, sharey=True)
    looks = {"shared_last": (VERMILION, "s", 3.6), "shared_first": (BLUE, "o", 2.4)}
    for version, row in zip(versions, axes.reshape(len(versions), -1), strict=True):
        for synthesis, panel in zip(syntheses, row, strict=True):
            here, handles = where(found, qiskit_version=version, synthesis=synthesis), []
            for end, (colour, marker, size) in looks.items():
                name = labels.ORIENTATIONS[end].capitalize()
                handles.append(curve(panel, where(here, orientation=end), "cx", name, colour, marker, markersize=size))
            panel.set_title(synthesis if version == versions[0] else "")
            panel.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
            panel.label_outer()
        row[0].set_ylabel(f"CX gates, Qiskit {version}", visible=True)
    axes[0].set_ylim(bottom=0)
    axes[0].yaxis.set_major_formatter("{x:,.0f}")
    legend(figure, handles[::-1])
    return figure


def _kind(construction: str) -> str:
    if construction.startswith(STOCK):
        return STOCK
    in_the_paper = construction.startswith(("QBAT A", "inc_rc", "inc_opt")) and not construction.endswith("measuring")
    return "In the paper" if in_the_paper else "Beyond the paper"
