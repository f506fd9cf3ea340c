"""The two Binary-Addition-Tree successors, as classical maps and as cascades of MCX gates.

Wei-Chang Yeh, "Shared-End-First Ancilla-Chain Ordering for Nested Multi-Controlled Cascades", II-A and III-A.
"""

from collections.abc import Sequence

from qiskit import QuantumCircuit

from qbat_exp.circuits.construction import significance


def leftmost_zero(bits: Sequence[int]) -> tuple[int, ...]:
    """Set the leftmost zero and clear what lies before it. All ones wrap to all zeros.

    >>> leftmost_zero((1, 1, 0, 1))
    (0, 0, 1, 1)
    """
    if 0 not in bits:
        return (0,) * len(bits)
    chosen = bits.index(0)
    return (0,) * chosen + (1, *bits[chosen + 1 :])


def rightmost_zero(bits: Sequence[int]) -> tuple[int, ...]:
    """Set the rightmost zero and clear what lies after it. All ones wrap to all zeros.

    >>> rightmost_zero((1, 0, 1, 1))
    (1, 1, 0, 0)
    """
    if 0 not in bits:
        return (0,) * len(bits)
    chosen = max(index for index, bit in enumerate(bits) if bit == 0)
    return (*bits[:chosen], 1) + (0,) * (len(bits) - chosen - 1)


def add_stage(circuit: QuantumCircuit, controls: Sequence[int], target: int, order: str) -> None:
    if controls:
        circuit.mcx(sorted(controls, reverse=order == "desc"), target)
    else:
        circuit.x(target)


def qbat_cascade(m: int, direction: str = "L", order: str = "asc") -> QuantumCircuit:
    """Algorithms 1 and 2: one MCX for each bit, controlled by all the less significant ones.

    >>> [len(gate.qubits) - 1 for gate in qbat_cascade(4).data]
    [3, 2, 1, 0]
    """
    bits = significance(m, direction)
    circuit = QuantumCircuit(m)
    for count in reversed(range(m)):
        add_stage(circuit, bits[:count], bits[count], order)
    return circuit


def disjoint_cascade(m: int, direction: str = "L", order: str = "asc") -> QuantumCircuit:
    """III-I: the stages with m-1 down to 2 controls. The one with k controls flips qubit m+k-2."""
    bits = significance(m, direction)
    circuit = QuantumCircuit(m + max(m - 2, 0))
    for count in range(m - 1, 1, -1):
        add_stage(circuit, bits[:count], m + count - 2, order)
    return circuit


def orientation(direction: str, order: str) -> str:
    """Which end of a cascade's controls an order, `asc` or `desc`, puts first."""
    return "shared_first" if (direction == "L") == (order == "asc") else "shared_last"
