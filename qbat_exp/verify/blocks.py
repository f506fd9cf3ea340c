"""A circuit as arrays: its gates multiplied out into two-qubit blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numba import njit
from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import HighLevelSynthesis

from qbat_exp.verify.task import not_unitary
from qbat_exp.verify.verdict import LimitReached, Limits

_RZ = -1
_BYTES_PER_GATE = 200


@dataclass(frozen=True)
class Blocks:
    pairs: np.ndarray
    """The two wires of each block. The first is the low bit of the block's matrix."""
    matrices: np.ndarray
    tails: np.ndarray
    """For each wire, the one-qubit gates after its last block."""


@dataclass
class _GateList:
    """Four numbers a gate: its row in `matrices`, its wires (the second is -1 if it has one), and rz's angle."""

    limits: Limits
    numbers: list[float] = field(default_factory=list)
    matrices: list[np.ndarray] = field(default_factory=list)
    row_of: dict[object, int] = field(default_factory=dict)

    def add_circuit(self, circuit: QuantumCircuit, wires: Sequence[int]) -> None:
        self.limits.check_clock()
        if (len(self.numbers) // 4 + len(circuit.data)) * _BYTES_PER_GATE > self.limits.max_bytes:
            raise LimitReached(f"the circuit's gates do not fit in {self.limits.max_gb:g} GB")
        wire_of = dict(zip(circuit.qubits, wires, strict=True))
        add = self.numbers.extend
        for gate in circuit.data:
            name, qubits = gate.name, gate.qubits
            if not (gate.is_standard_gate() and 0 < len(qubits) <= 2):
                self._add_other(gate.operation, [wire_of[qubit] for qubit in qubits])
            elif name == "rz":
                add((_RZ, wire_of[qubits[0]], -1, gate.params[0]))
            else:
                key = name if name in ("sx", "cx") else (name, *gate.params)
                if key not in self.row_of:
                    self.row_of[key] = self._new_row(gate.matrix)
                add((self.row_of[key], wire_of[qubits[0]], wire_of[qubits[1]] if len(qubits) == 2 else -1, 0.0))

    def _add_other(self, operation: Operation, on: list[int]) -> None:
        if operation.name in ("barrier", "delay") or not on:
            return
        if operation.num_clbits or operation.name in ("reset", "initialize"):
            raise not_unitary(operation.name)
        if len(on) > 2:
            self.add_circuit(_definition(operation), on)
            return
        try:
            matrix = Operator(operation).data
        except QiskitError:
            raise not_unitary(operation.name) from None
        self.numbers.extend((self._new_row(matrix), on[0], on[1] if len(on) == 2 else -1, 0.0))

    def _new_row(self, matrix: np.ndarray) -> int:
        padded = np.zeros((4, 4), complex)
        padded[: len(matrix), : len(matrix)] = matrix
        self.matrices.append(padded)
        return len(self.matrices) - 1


def _definition(operation: Operation) -> QuantumCircuit:
    definition = getattr(operation, "definition", None)
    if definition is None:  # annotated gates and Cliffords have none
        alone = QuantumCircuit(operation.num_qubits)
        alone.append(operation, alone.qubits)
        definition = HighLevelSynthesis(qubits_initially_zero=False)(alone)
        if definition == alone:
            raise not_unitary(operation.name)
    return definition


def to_blocks(circuit: QuantumCircuit, limits: Limits) -> Blocks:
    gates = _GateList(limits)
    gates.add_circuit(circuit, range(circuit.num_qubits))
    numbers = np.array(gates.numbers, float).reshape(-1, 4)
    matrices = np.array(gates.matrices, complex).reshape(-1, 4, 4)
    blocks = int((numbers[:, 2] >= 0).sum())
    fused = Blocks(
        np.empty((blocks, 2), np.int64),
        np.empty((blocks, 4, 4), complex),
        np.tile(np.eye(2, dtype=complex), (circuit.num_qubits, 1, 1)),
    )
    used = _fuse(numbers, matrices, fused.pairs, fused.matrices, fused.tails)
    return Blocks(fused.pairs[:used], fused.matrices[:used], fused.tails)


@njit(cache=True)
def _fuse(numbers: np.ndarray, table: np.ndarray, pairs: np.ndarray, blocks: np.ndarray, pending: np.ndarray) -> int:
    latest = np.full(len(pending), -1)
    gate = np.empty((4, 4), np.complex128)
    column = np.empty(4, np.complex128)
    used = 0
    for index in range(len(numbers)):
        row, a, b = int(numbers[index, 0]), int(numbers[index, 1]), int(numbers[index, 2])
        if b < 0:
            for j in range(2):
                top, bottom = pending[a, 0, j], pending[a, 1, j]
                if row == _RZ:
                    pending[a, 1, j] = bottom * np.exp(1j * numbers[index, 3])
                else:
                    pending[a, 0, j] = table[row, 0, 0] * top + table[row, 0, 1] * bottom
                    pending[a, 1, j] = table[row, 1, 0] * top + table[row, 1, 1] * bottom
            continue

        if latest[a] < 0 or latest[a] != latest[b]:
            pairs[used, 0], pairs[used, 1] = a, b
            for i in range(4):
                for j in range(4):
                    blocks[used, i, j] = 1.0 if i == j else 0.0
            latest[a] = latest[b] = used
            used += 1
        block = latest[a]
        mirrored = pairs[block, 0] != a
        for i in range(4):
            for j in range(4):
                total = 0j
                for k in range(4):
                    total += table[row, i, k] * pending[a, k & 1, j & 1] * pending[b, k >> 1, j >> 1]
                if mirrored:
                    gate[(i & 1) << 1 | i >> 1, (j & 1) << 1 | j >> 1] = total
                else:
                    gate[i, j] = total
        for j in range(4):
            for i in range(4):
                column[i] = 0
                for k in range(4):
                    column[i] += gate[i, k] * blocks[block, k, j]
            for i in range(4):
                blocks[block, i, j] = column[i]
        for i in range(2):
            for j in range(2):
                pending[a, i, j] = pending[b, i, j] = 1.0 if i == j else 0.0
    return used
