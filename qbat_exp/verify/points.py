"""Verify the circuits of a point: what each `circuit=` promises, held against the logical and the compiled one."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from qbat_exp.verify.auto import simulate, simulate_aqft
from qbat_exp.verify.blocks import Blocks, to_blocks
from qbat_exp.verify.proof import prove
from qbat_exp.verify.rules import PrefixFlags, Rule, Successor, low_to_high
from qbat_exp.verify.statevector import check_statevector
from qbat_exp.verify.task import Task, equivalence_task, task_for
from qbat_exp.verify.verdict import LimitReached, Limits, Verdict

if TYPE_CHECKING:
    from qbat_exp.circuits import Construction
    from qbat_exp.point import Point


def prove_logical(point: Point, built: Construction, limits: Limits) -> Verdict | None:
    return prove(_task(point, built, built.circuit), limits)


def check_compiled(
    point: Point,
    built: Construction,
    compiled: QuantumCircuit,
    basis: Collection[str],
    device: CouplingMap,
    limits: Limits,
) -> Verdict:
    seed = point.seed or 0
    try:
        if foreign := sorted(set(compiled.count_ops()) - {*basis, "barrier"}):
            return Verdict("failed", method="device", detail=f"gates off the basis: {', '.join(foreign)}")
        blocks = to_blocks(compiled, limits)
        if fault := _off_device(compiled, blocks, device):
            return Verdict("failed", method="device", detail=fault)
        task = _task(point, built, compiled)
        if task.circuit is not compiled:
            blocks = to_blocks(task.circuit, limits)
        if point.degree is not None:
            verdict = simulate_aqft(task, blocks, point.degree, seed, limits)
            if point.verify != "statevector" or verdict.status == "failed":
                return verdict
            # A random state shows the size of the error, but only basis inputs have a predicted one.
            dense = check_statevector(task, seed, point.device)
            return replace(dense, status=verdict.status, detail=verdict.detail) if dense.status == "failed" else dense
        if point.verify == "statevector":
            return check_statevector(task, seed, point.device)
        return simulate(task, blocks, seed, limits)
    except LimitReached as limit:
        return Verdict("inconclusive", method="basis_sampled", detail=str(limit))


def _off_device(compiled: QuantumCircuit, blocks: Blocks, device: CouplingMap) -> str | None:
    if compiled.num_qubits != device.size():
        return f"the circuit has {compiled.num_qubits} qubits and the device has {device.size()} sites"
    stray = set(map(tuple, blocks.pairs.tolist())) - set(device.get_edges())
    return f"a gate acts on sites {min(stray)}, which are not coupled" if stray else None


def _task(point: Point, built: Construction, circuit: QuantumCircuit) -> Task:
    """Sites that the logical circuit does not own are borrowed: they start in any state and must keep it."""
    width = built.circuit.num_qubits
    arbitrary = [*built.dirty, *range(width, circuit.num_qubits)]
    if built.source is not None:
        return equivalence_task(circuit, built.source, arbitrary)
    bits = low_to_high(point.m, point.direction)
    rule: Rule = Successor(bits)
    flags: dict[int, int] = {}
    if point.circuit == "disjoint":
        flags = {width - point.m + count: count for count in range(2, point.m)}
        rule = PrefixFlags(bits, flags)
    elif point.predicate is not None:
        flags = {width - 1: point.predicate}
        rule = PrefixFlags(bits, flags, then=rule)
    return task_for(circuit, bits, rule, [*arbitrary, *flags])
