"""Circuits that send each basis state to one basis state, times a phase.

They are run on Boolean values of any kind with `&`, `|` and `~`: NumPy rows for batches, BDDs for proofs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlledGate, Gate
from qiskit.quantum_info import Operator

_WIDEST_MATRIX = 5
Rows = tuple[tuple[int, int, complex], ...]


@dataclass(frozen=True)
class Monomial:
    controls: tuple[tuple[int, bool], ...]
    """Each control, with the value that it waits for."""
    targets: tuple[int, ...]
    rows: Rows
    """(state, image, phase) for each state of the targets that is not left as it is."""

    def apply(self, wires: list[Any]) -> list[tuple[Any, complex]]:
        """Update the wires. Returns each phase with the condition under which it was gained."""
        hits = []
        for state, _, _ in self.rows:
            wanted = [*self.controls, *((wire, bool(state >> k & 1)) for k, wire in enumerate(self.targets))]
            hit = None
            for wire, value in wanted:
                literal = wires[wire] if value else ~wires[wire]
                hit = literal if hit is None else hit & literal
            hits.append(hit)
        for hit, (state, image, _) in zip(hits, self.rows, strict=True):
            for k, wire in enumerate(self.targets):
                if (state ^ image) >> k & 1:
                    wires[wire] = wires[wire] | hit if image >> k & 1 else wires[wire] & ~hit  # type: ignore[operator]
        return [(hit, phase) for hit, (_, _, phase) in zip(hits, self.rows, strict=True) if abs(phase - 1) > 1e-13]

    def inverse(self) -> "Monomial":
        return Monomial(self.controls, self.targets, tuple((b, a, phase.conjugate()) for a, b, phase in self.rows))


class _NotMonomial(Exception):
    pass


def monomial_gates(circuit: QuantumCircuit) -> list[Monomial] | None:
    """The circuit's gates, up to a global phase, or None if one of them makes superpositions."""
    try:
        return list(_walk(circuit, range(circuit.num_qubits), {}))
    except _NotMonomial:
        return None


def _walk(circuit: QuantumCircuit, wires: Sequence[int], known: dict[Any, Rows]) -> Iterator[Monomial]:
    wire_of = dict(zip(circuit.qubits, wires, strict=True))
    for gate in circuit.data:
        on = tuple(wire_of[qubit] for qubit in gate.qubits)
        if gate.name in ("barrier", "delay", "global_phase"):
            continue
        if gate.is_standard_gate():
            yield Monomial((), on, _standard_rows(gate, known))
            continue
        operation = gate.operation
        if _is_plain_control(operation):
            count = operation.num_ctrl_qubits
            controls = tuple((wire, bool(operation.ctrl_state >> k & 1)) for k, wire in enumerate(on[:count]))
            yield Monomial(controls, on[count:], _rows(Operator(operation.base_gate).data))
        elif isinstance(operation, Gate) and 0 < len(on) <= _WIDEST_MATRIX:
            yield Monomial((), on, _rows(Operator(operation).data, free_phase=True))
        elif getattr(operation, "definition", None) is not None:
            yield from _walk(operation.definition, on, known)
        else:
            raise _NotMonomial


def _is_plain_control(operation: Any) -> bool:
    # Narrow gates go by their matrix, since the base gate of a CU leaves out its phase.
    return (
        isinstance(operation, ControlledGate)
        and operation.num_qubits > 2
        and operation.num_qubits == operation.num_ctrl_qubits + 1
    )


def _standard_rows(gate: CircuitInstruction, known: dict[Any, Rows]) -> Rows:
    key = (gate.name, *gate.params)
    if key not in known:
        known[key] = _rows(Operator(gate.operation).data, free_phase=True)
    return known[key]


def _rows(matrix: np.ndarray, free_phase: bool = False) -> Rows:
    states = np.arange(len(matrix))
    images = np.abs(matrix).argmax(axis=0)
    phases = matrix[images, states]
    rest = matrix.copy()
    rest[images, states] = 0
    if np.abs(rest).max() > 1e-13:
        raise _NotMonomial
    if free_phase:
        phases = phases / phases[0]
    changed = (images != states) | (np.abs(phases - 1) > 1e-13)
    return tuple((int(state), int(images[state]), complex(phases[state])) for state in states[changed])
