"""Quantities that the paper derives from its runs, in more detail than it prints them."""

from typing import Any

import pandas as pd

from qbat_exp.tracking.record import UPHELD

from .. import labels
from ..quantities import CASCADE, gains, relative_range, root_spreads, seed_spreads
from ..selection import Runs, some, where
from .table import Table


def gains_over_a0(runs: Runs) -> Table:
    found = runs.study("production", orientation="shared_first")
    rows = []
    for topology in labels.PAPER_TOPOLOGIES:
        for m, group in where(found, topology=topology).groupby("m"):
            a0, a1 = (where(group, synthesis=name) for name in labels.SYNTHESES)
            if a0.empty or a1.empty:
                continue
            row = {"Topology": labels.TOPOLOGIES[topology], "m": m}
            for metric, name in (("cx", "CX"), ("depth", "depth")):
                before, after = a0[metric].median(), a1[metric].median()
                row |= {f"A0 {name}": before, f"A1 {name}": after, f"Gain in {name}": gains(a0, a1, metric).iloc[0]}
                row[f"Saved {name} per ancilla"] = (before - after) / (a1.qubits.max() - a0.qubits.max())
            for name, part in (("A0", a0), ("A1", a1)):
                row[f"{name} width × depth"] = (part.qubits * part.depth).median()
                row[f"{name} CX seed spread"] = relative_range(part.cx)
            rows.append(row)
    shares = ["Gain in CX", "Gain in depth", "A0 CX seed spread", "A1 CX seed spread"]
    note = "Medians over seeds and both directions, shared end first. A spread is (max − min) / median."
    return Table("Gains of A1 over A0", rows, dict.fromkeys(shares, ".1%"), [note])


def cancellation(runs: Runs) -> Table:
    found = runs.study("production")
    metrics = {"cx_pre": "CX, level 0", "cx": "CX, level 3", "cx_cancelled": "CX cancelled"}
    metrics |= {"depth_pre": "Depth, level 0", "depth": "Depth, level 3", "depth_cancelled": "Depth cancelled"}
    rows = [
        {"Topology": labels.TOPOLOGIES[topology], "Cascade": labels.cascade(*cascade), "m": m}
        | medians.rename(metrics).to_dict()
        for topology in labels.PAPER_TOPOLOGIES
        for (*cascade, m), medians in where(found, topology=topology)
        .groupby([*CASCADE, "m"])[list(metrics)]
        .median()
        .iterrows()
    ]
    note = "Medians over seeds and both directions. Off full connectivity, the two levels are also routed differently."
    return Table("Cancellation fractions", rows, dict.fromkeys(["CX cancelled", "Depth cancelled"], ".1%"), [note])


def spreads(runs: Runs) -> Table:
    found = some(runs.study("roots"))
    over_seeds = seed_spreads(found).groupby([*CASCADE, "m"]).median()
    medians = found.groupby([*CASCADE, "m", "topology.root"]).cx.median().unstack()
    rows = [
        {"Cascade": labels.cascade(*key[:2]), "m": key[2]}
        | {f"CX, root {root}": cx for root, cx in medians.loc[key].items()}
        | {"Root spread": spread, "Seed spread": over_seeds[key]}
        for key, spread in root_spreads(found).items()
    ]
    note = "A spread is (max − min) / median: over the roots' medians, or over seeds and then the median of the roots."
    formats = dict.fromkeys(["Root spread", "Seed spread"], ".4f")
    return Table("Spread over heavy-hex roots and over seeds", rows, formats, [note])


def placement(runs: Runs) -> Table:
    rows = []
    found = runs.study("placement").sort_values(["topology", "circuit", "synthesis", "m"], ascending=[0, 0, 1, 1])
    for (topology, circuit, synthesis, m), group in found.groupby(
        ["topology", "circuit", "synthesis", "m"], sort=False
    ):
        free, structured = (where(group, layout=layout).cx for layout in ("sabre", "structured"))
        row = {"Topology": labels.TOPOLOGIES[topology], "Circuit": labels.SYNTHESES.get(synthesis, circuit), "m": m}
        row |= _median_and_range("SABRE", free) | _median_and_range("Structured", structured)
        rows.append(row | {"CX saved": 1 - structured.median() / free.median()})
    return Table("CX under SABRE's layout and the structured one", rows, {"CX saved": ".1%"})


def baselines(runs: Runs) -> Table:
    found = runs.study("arithmetic", m=30, direction="L")
    rows = []
    for topology in labels.PAPER_TOPOLOGIES:
        for (circuit, degree, width), group in where(found, topology=topology).groupby(
            ["circuit", "circuit.degree", "width"]
        ):
            name = circuit if degree < 0 else f"{circuit}, degree {degree}"
            row = {"Topology": labels.TOPOLOGIES[topology], "Circuit": name, "Width": width}
            row |= {"Qubits": group.qubits.max(), "Sites": group.sites.max(), "Seeds": len(group)}
            row |= _median_and_range("CX", group.cx) | {"Depth": group.depth.median()}
            rows.append(row | {"Worst infidelity": group.infidelity.max(), "Verification": grades(group)})
    return Table("Arithmetic baselines at m = 30", rows, {"Worst infidelity": ".1e"})


def grades(group: pd.DataFrame) -> str:
    reach = group.proved.map({True: " (proved)", False: " (sampled)"}).where(group.verification.isin(UPHELD), "")
    return ", ".join(sorted(set(group.verification + reach)))


def _median_and_range(name: str, values: pd.Series) -> dict[str, Any]:
    return {f"{name} median": values.median(), f"{name} min": values.min(), f"{name} max": values.max()}
