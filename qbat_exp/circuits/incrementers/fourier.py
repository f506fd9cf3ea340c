"""An incrementer without ancillas."""

from collections.abc import Sequence
from math import pi

from qiskit import QuantumCircuit


def fourier_incrementer(bits: Sequence[int], reach: int) -> QuantumCircuit:
    """Add one in the Fourier basis. The transform keeps the controlled rotations by pi/2**reach and more."""
    transform = QuantumCircuit(len(bits))
    for high in reversed(range(len(bits))):
        transform.h(bits[high])
        for low in reversed(range(max(high - reach, 0), high)):
            transform.cp(pi / 2 ** (high - low), bits[low], bits[high])
    circuit = transform.copy()
    for position, qubit in enumerate(bits):
        circuit.p(pi / 2**position, qubit)
    return circuit.compose(transform.inverse())
