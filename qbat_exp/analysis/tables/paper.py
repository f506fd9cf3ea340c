"""The paper's Tables I to V, from our runs."""

from typing import Any

import numpy as np
import pandas as pd

from .. import labels
from ..quantities import paired
from ..selection import Runs, some, where
from .table import Table


def resources(runs: Runs) -> Table:
    found = some(runs.study("production", topology="full"))
    columns = {"A0, no ancilla": where(found, synthesis="noaux"), "A1, clean chain": where(found, synthesis="clean")}
    quantities = {
        "Data qubits": lambda rows: _in_m(rows.m, rows.m),
        "Clean ancillas": lambda rows: _in_m(rows.m, rows.qubits - rows.m),
        "Qubits in all": lambda rows: _in_m(rows.m, rows.qubits),
        "MCX blocks": lambda rows: _in_m(rows.m, rows.stages),
        "Controls of the widest block": lambda rows: _in_m(rows.m, rows.most_controls),
        "Control orders for each direction": lambda rows: str(rows.groupby("direction").order.nunique().max()),
        "Ancilla pool": _pool,
    }
    rows = [
        {"Quantity": name} | {heading: read(part) for heading, part in columns.items() if len(part)}
        for name, read in quantities.items()
    ]
    note = f"Each expression fits every run exactly, at {found.m.nunique()} values of m from {found.m.min()} up."
    return Table("Table I. Logical resources of A0 and A1", rows, notes=[note])


def level_ladder(runs: Runs) -> Table:
    found = some(runs.study("mechanism", synthesis="clean", direction="L"))
    ladder = found.pivot(index=["m", "order"], columns="opt_level", values="cx")
    rows = [
        {"m": m, "Configuration": labels.configuration("L", order)}
        | {f"CX, level {level}": cx for level, cx in counts.items()}
        for (m, order), counts in ladder.iterrows()
    ]
    return Table("Table II. CX of A1 at each optimisation level, on full connectivity", rows)


def generality(runs: Runs) -> Table:
    found = runs.study("generality")
    rows = []
    for (synthesis, circuit), family in found.sort_values("circuit", ascending=False).groupby(
        ["synthesis", "circuit"], sort=False
    ):
        first, last = (where(family, m=20, orientation=end) for end in labels.ORIENTATIONS)
        in_both_orders = family[family.groupby("m").orientation.transform("nunique") == 2]
        invariant = (in_both_orders.groupby("m").cx_pre.nunique() == 1).all()
        rows.append(
            {
                "Cascade": "QBAT" if circuit == "qbat" else "Disjoint targets",
                "Chain": synthesis,
                "Level 0 same in both orders": ("yes" if invariant else "no") if len(in_both_orders) else None,
                "CX, shared end first": first.cx.median(),
                "CX, shared end last": last.cx.median(),
                "Cross-stage pairs, first": first.pairs_cross_stage.median(),
                "Cross-stage pairs, last": last.pairs_cross_stage.median(),
            }
        )
    some(where(found, m=20))
    rows.sort(key=lambda row: row["Chain"])
    return Table("Table III. Two cascades under two chains, at m = 20 on full connectivity", rows)


def against_ripple_carry(runs: Runs) -> Table:
    found = some(runs.study("arithmetic", m=30, direction="L", circuit=["qbat", "inc_rc"]))
    rows = []
    for topology in labels.PAPER_TOPOLOGIES:
        qbat, ripple = (where(found, topology=topology, circuit=circuit) for circuit in ("qbat", "inc_rc"))
        cx, depth = (paired(qbat, ripple, metric) for metric in ("cx", "depth"))
        if cx.empty:
            continue
        row: dict[str, Any] = {"Topology": labels.TOPOLOGIES[topology], "Seeds": len(cx)}
        for name, counts in (("QBAT", cx.a), ("RC", cx.b)):
            row |= {f"{name} CX": counts.median(), f"{name} min": counts.min(), f"{name} max": counts.max()}
        for name, pairs in (("CX", cx), ("Depth", depth)):
            row[f"{name} ratio of medians"] = pairs.a.median() / pairs.b.median()
            row[f"{name} median of ratios"] = pairs.ratio.median()
        widths = (qbat.qubits.max(), ripple.qubits.max(), qbat.sites.max())
        rows.append(row | {"Qubits QBAT / RC / device": " / ".join(map(labels.number, widths))})
    formats = {heading: ".3f" for row in rows for heading in row if "ratio" in heading}
    note = "Medians and ranges are over the seeds that both circuits have. A median of ratios pairs runs by seed."
    return Table("Table IV. QBAT-A1 against ripple carry at m = 30, under SABRE's layout", rows, formats, [note])


def coherent(runs: Runs) -> Table:
    found = some(runs.study("coherent", circuit="qbat", predicate=-1, verify="statevector"))
    rows = [
        {
            "m": run.m,
            "Configuration": labels.configuration(run.direction, run.order),
            "Qubits": run.qubits,
            "CX": run.cx,
            "Seconds": run.simulation_seconds,
            "Phase-aligned L2": run.l2_error,
            "Infidelity": run.infidelity,
            "Verification": run.verification,
        }
        for run in found.sort_values(["m", "order"]).itertuples()
    ]
    notes = ["Simulated by Qiskit Aer on a CPU. An inconclusive row reached a limit, such as the memory gate."]
    formats = {"Seconds": ".2f", "Phase-aligned L2": ".2e", "Infidelity": ".1e"}
    return Table("Table V. A random state through the compiled A1 circuit", rows, formats, notes)


def _in_m(m: pd.Series, values: pd.Series) -> str:
    """The straight line in m that the values lie on, if there is one."""
    if m.nunique() == 1:
        return f"{labels.number(values.median())} at m = {m.iloc[0]}"
    slope, offset = (round(part) for part in np.polyfit(m, values.fillna(-1), 1))
    if not (slope * m + offset == values).all():
        return "not linear in m"
    term = {0: "", 1: "m"}.get(slope, f"{slope}m")
    return f"{term} {'−' if offset < 0 else '+'} {abs(offset)}" if term and offset else term or str(offset)


def _pool(rows: pd.DataFrame) -> str:
    ancillas = rows.qubits - rows.m
    if (ancillas == 0).all():
        return "none"
    return "one, shared by all blocks" if (ancillas == rows.most_controls - 2).all() else "not that of the widest block"
