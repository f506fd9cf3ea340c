"""A deterministic initial layout, read off the circuit's interaction graph before it is transpiled.

All arithmetic is on integers and every tie goes to the lowest index, so the layout is the same on every machine.
"""

from __future__ import annotations

from collections import Counter
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Operation
from qiskit.transpiler import CouplingMap

from qbat_exp.errors import InputError

Matrix = NDArray[np.int64]
Pairs = Counter[tuple[int, int]]

_MAX_SWEEPS = 20
_WALK_BUDGET = 20_000  # edges crossed by all the trial walks together


def structured_placement(circuit: QuantumCircuit, device: CouplingMap) -> list[int]:
    """The site of each virtual qubit, chosen to keep qubits that share many gates close together.

    The qubits are put in a chain, the chain is laid along a walk through the device, and qubits then trade
    sites while that shortens the total distance that the two-qubit gates span.

    >>> circuit = QuantumCircuit(3)
    >>> _ = circuit.cx([0, 1], 2)
    >>> structured_placement(circuit, CouplingMap.from_line(3))
    [0, 2, 1]
    """
    qubits, sites = circuit.num_qubits, device.size()
    if qubits > sites:
        raise InputError(f"layout: the circuit has {qubits} qubits and the device only {sites} sites")
    if qubits == 0:
        return []
    if not device.is_connected():
        raise InputError("layout: structured placement needs a connected device")
    weights = np.zeros((qubits, qubits), dtype=np.int64)
    for (a, b), gates in _interactions(circuit, {}).items():
        weights[a, b] += gates
        weights[b, a] += gates
    distances = device.distance_matrix.astype(np.int64)
    chain = _chain(weights)
    return _trade_sites(_lay_out(chain, weights, distances), weights, distances).tolist()


def _interactions(circuit: QuantumCircuit, known: dict[str, Pairs]) -> Pairs:
    """How many two-qubit gates each pair of qubits shares once the circuit is unrolled."""
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    pairs: Pairs = Counter()
    for instruction in circuit.data:
        qubits = instruction.qubits
        if len(qubits) < 2 or instruction.is_directive():
            continue
        if len(qubits) == 2:
            pairs[index[qubits[0]], index[qubits[1]]] += 1
            continue
        # Only a standard gate's name says what is inside it.
        inner = known.get(instruction.name) if instruction.is_standard_gate() else None
        if inner is None:
            inner = _gate_interactions(instruction.operation, known)
            if instruction.is_standard_gate():
                known[instruction.name] = inner
        for (a, b), gates in inner.items():
            pairs[index[qubits[a]], index[qubits[b]]] += gates
    return pairs


def _gate_interactions(gate: Operation, known: dict[str, Pairs]) -> Pairs:
    # The transpiler has yet to choose a synthesis for these, and synthesising them here would be slow.
    unsynthesised = gate.name == "unitary" or (isinstance(gate, ControlledGate) and gate.num_ctrl_qubits > 2)
    definition = None if unsynthesised else getattr(gate, "definition", None)
    if definition is None:
        return Counter(combinations(range(gate.num_qubits), 2))
    return _interactions(definition, known)


def _chain(weights: Matrix) -> list[int]:
    """The qubits in a row: breadth first from one end of each component, then tightened."""
    chain: list[int] = []
    for qubit in range(len(weights)):
        if qubit not in chain:
            far_end = _breadth_first(weights, qubit)[-1]
            chain += reversed(_breadth_first(weights, far_end))
    return _tighten(chain, weights)


def _breadth_first(weights: Matrix, start: int) -> list[int]:
    order, seen = [start], {start}
    for qubit in order:
        fresh = [near for near in np.flatnonzero(weights[qubit]).tolist() if near not in seen]
        order += sorted(fresh, key=lambda near: np.count_nonzero(weights[near]))
        seen.update(fresh)
    return order


def _tighten(chain: list[int], weights: Matrix) -> list[int]:
    """Moves one qubit at a time to the gap of the chain where the gates' total span is least."""
    ordered = weights[np.ix_(chain, chain)]
    lean = np.empty(len(chain), dtype=np.int64)  # a qubit's gates with later qubits, less those with earlier ones
    lean[chain] = np.triu(ordered).sum(axis=1) - np.tril(ordered).sum(axis=1)
    for _ in range(_MAX_SWEEPS):
        before = list(chain)
        for qubit in before:
            gap = chain.index(qubit)
            chain.pop(gap)
            shared = weights[qubit, chain]
            lean[chain] -= np.where(np.arange(len(chain)) < gap, shared, -shared)
            behind = np.cumsum(shared)
            # Passing a qubit lengthens the gates with those behind it and shortens the gates with those ahead.
            spans = np.append(0, np.cumsum(lean[chain] + 2 * behind - shared - shared.sum()))
            if spans.min() < spans[gap]:
                gap = int(spans.argmin())
            lean[chain] += np.where(np.arange(len(chain)) < gap, shared, -shared)
            lean[qubit] = shared[gap:].sum() - shared[:gap].sum()
            chain.insert(gap, qubit)
        if chain == before:
            break
    return chain


def _lay_out(chain: list[int], weights: Matrix, distances: Matrix) -> Matrix:
    """The best way to lay the chain, in either direction, along a walk from one of the outermost sites."""
    neighbours = [np.flatnonzero(row == 1).tolist() for row in distances]
    trials = 1 + _WALK_BUDGET // (1 + sum(map(len, neighbours)))
    starts = np.argsort(-distances.sum(axis=1), kind="stable")[:trials].tolist()
    walks = [np.array(_walk(start, neighbours)[: len(chain)]) for start in starts]
    position = np.argsort(chain)
    layouts = [laid[position] for walk in walks for laid in (walk, walk[::-1])]
    return min(layouts, key=lambda layout: int((weights * distances[np.ix_(layout, layout)]).sum()))


def _walk(start: int, neighbours: list[list[int]]) -> list[int]:
    """Every site, depth first, taking small branches before large ones so that the jumps back are short."""
    parent: dict[int, int] = {}
    pending = [(start, start)]
    while pending:
        site, origin = pending.pop()
        if site not in parent:
            parent[site] = origin
            fresh = [near for near in neighbours[site] if near not in parent]
            pending += [(near, site) for near in sorted(fresh, key=lambda near: -len(neighbours[near]))]
    branches: dict[int, list[list[int]]] = {site: [] for site in parent}
    for site in reversed(parent):
        walk = [site] + [below for branch in sorted(branches[site], key=len) for below in branch]
        branches[parent[site]].append(walk)
    return walk


def _trade_sites(layout: Matrix, weights: Matrix, distances: Matrix) -> Matrix:
    """Moves each qubit to the site, taken or idle, where an exchange lowers the total distance most."""
    layout = layout.copy()
    qubits = np.arange(len(layout))
    cost_at = weights @ distances[layout]  # [qubit, site]: the distance its gates would span from there
    for _ in range(_MAX_SWEEPS):
        before = layout.copy()
        for qubit in qubits:
            here = layout[qubit]
            change = cost_at[qubit] - cost_at[qubit, here]
            change[layout] += cost_at[:, here] - cost_at[qubits, layout] + 2 * weights[qubit] * distances[here, layout]
            there = change.argmin()
            if change[there] < 0:
                other = layout == there
                cost_at += np.outer(weights[qubit] - weights[other].sum(axis=0), distances[there] - distances[here])
                layout[other], layout[qubit] = here, there
        if np.array_equal(layout, before):
            break
    return layout
