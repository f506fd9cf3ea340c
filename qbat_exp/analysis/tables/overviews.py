"""Tables that the paper does not have: the frontier, the savings on files, coverage, and the claims."""

from statistics import geometric_mean

from qbat_exp.experiment.studies import STUDIES

from .. import labels
from ..claims import assess_all, headline
from ..comparisons import FRONTIER_M, METHODS, file_runs, frontier_runs
from ..published import CREDIT, NAM, PEER_CREDIT, PEERS
from ..selection import Runs, planned, sampled, where
from .derived import grades
from .table import Table

_GRADES = ("passed", "approximate", "inconclusive", "failed")


def frontier(runs: Runs) -> Table:
    found = frontier_runs(runs)
    rows = [
        {
            "Topology": name,
            "Construction": construction,
            "Runs": len(group),
            "CX": group.cx.median(),
            "CX min": group.cx.min(),
            "CX max": group.cx.max(),
            "Paper's CX": group.paper.max(),
            "Depth": group.depth.median(),
            "Qubits": group.qubits.max(),
            "T count": group.t_count.median(),
            "T depth": group.t_depth.median(),
            "Measurements": group.measurements.median(),
            "Verification": grades(group),
        }
        for topology, name in labels.TOPOLOGIES.items()
        for construction, group in where(found, topology=topology).groupby("construction", sort=False)
    ]
    notes = [
        "CX and depth are medians over seeds, in direction L unless marked R. Stock Qiskit is `synthesis=qiskit`.",
        "T gates are counted before routing, once inverse pairs are removed. A circuit with other angles has none.",
    ]
    if (found.uncompute != "").any():
        quoted = "; ".join(f"{name}: {counts['cx']} CX and {counts['t_count']} T" for name, counts in PEERS.items())
        notes += ["A row that measures counts every conditional gate.", f"{quoted}. {PEER_CREDIT}"]
    return Table(f"Every exact successor at m = {FRONTIER_M}", rows, notes=notes)


def circuits(runs: Runs) -> Table:
    found = file_runs(runs)
    medians = found.groupby(["case", "method"]).cx.median().unstack()
    methods = [method for method in METHODS.values() if method in medians]
    columns, hoisted = medians[methods], where(found, synthesis="hoisted").groupby("case")
    if not (against_published := (hoisted.cx.median() / hoisted.published.max()).dropna()).empty:
        columns = columns.assign(**{NAM: hoisted.published.max()})
    if hoisted.ngroups:
        columns = columns.assign(**{"Qubits when hoisted": hoisted.qubits.max()})
    rows = [{"File": case} | counts.to_dict() for case, counts in columns.iterrows()]
    shares = found.groupby(["method", "case"]).share.median()
    means = [
        f"{method}: {geometric_mean(shares[method]):.3f} over {len(shares[method])}"
        for method in methods[1:]
        if (shares[method] > 0).all()
    ]
    notes = [f"Geometric mean of the CX relative to stock Qiskit. {'. '.join(means)}."] if means else []
    if not against_published.empty:
        mean = f"{geometric_mean(against_published):.3f} over {len(against_published)}"
        notes.append(f"{CREDIT} Geometric mean of the hoisted CX relative to theirs: {mean}.")
    return Table("CX of circuits read from files", rows, notes=notes)


def coverage(runs: Runs) -> Table:
    rows = []
    for study in (study for study in STUDIES if study != "quick"):
        wanted = planned(study).point
        tried = runs.chosen[runs.chosen.circuit == "file" if study == "circuits" else runs.chosen.point.isin(wanted)]
        row = {"Study": study, "Points": len(wanted) or len(tried), "Missing": max(len(wanted) - len(tried), 0)}
        row |= {grade.capitalize(): len(where(tried, verification=grade)) for grade in _GRADES}
        row |= {"Proved as compiled": int(tried.proved.sum()), "Only sampled": len(sampled(tried))}
        row["Logical circuit proved"] = int((tried["verification.logical"] == "proved").sum())
        methods = tried["verification.method"].value_counts().items()
        rows.append(row | {"Methods": ", ".join(f"{method} {count:,}" for method, count in methods)})
    notes = [
        "Each compiled circuit is checked at its full width. Passed is an infidelity of at most 1e-10. Approximate is "
        "at most 1e-4, or the error that an approximate QFT's degree predicts. Inconclusive could be neither "
        "upheld nor refuted within the limits. Failed includes points that gave no circuit. A point that two studies "
        "share is counted in both.",
        "A passed or approximate run is either proved as compiled, for every input, or only sampled, which is no "
        "proof. A proof of the logical circuit says nothing of what the compiler made of it.",
    ]
    return Table("Verification coverage", rows, notes=notes)


def claims(runs: Runs) -> Table:
    assessments = assess_all(runs)
    rows = [
        {
            "Section": claim.section,
            "Claim": claim.text,
            "Paper": claim.shown,
            "Ours": finding.ours,
            "Single seeds": finding.seeds,
            "Verdict": finding.verdict,
            "Note": f"{finding.remark} {claim.note}".strip().replace("`", ""),
        }
        for claim, finding in assessments
    ]
    return Table("The paper's numerical claims", rows, notes=[headline(assessments)])
