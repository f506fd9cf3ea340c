"""A hash of what a circuit is made of. It changes when the gates do, and not when the code around them does."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import MCPhaseGate, MCXGate, get_standard_gate_name_mapping

# A file's gates that the readers renamed. A run stored without the new name counted Qiskit's gate in their place.
_RENAMED = frozenset(f"own_{name}" for name in get_standard_gate_name_mapping())


def fingerprint(circuit: QuantumCircuit, labels: Sequence[int] | None = None) -> str:
    """`labels` renames the qubits first.

    >>> one, other = QuantumCircuit(2), QuantumCircuit(2)
    >>> _ = one.cx(0, 1), other.cx(1, 0)
    >>> fingerprint(one) == fingerprint(other), fingerprint(one) == fingerprint(other, [1, 0])
    (False, True)
    """
    label = dict(zip(circuit.qubits, map(str, labels or range(circuit.num_qubits)), strict=True))
    label |= {clbit: f"c{index}" for index, clbit in enumerate(circuit.clbits)}
    words = [str(circuit.num_qubits)]
    for gate in circuit.data:
        words.append(gate.name if gate.is_standard_gate() else _contents(gate))
        words += [label[bit] for bit in gate.qubits + gate.clbits]
        words += map(_parameter, gate.params)
    return sha256(" ".join(words).encode()).hexdigest()


def _contents(gate: CircuitInstruction) -> str:
    if isinstance(gate.operation, MCXGate | MCPhaseGate):
        return gate.name
    # Qiskit names a wrapped circuit with a counter, so only its gates say what it is.
    definition = None if gate.name == "unitary" else getattr(gate.operation, "definition", None)
    if definition is None:
        return gate.name
    return (gate.name if gate.name in _RENAMED else "") + fingerprint(definition)


def _parameter(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"  # the last digits may differ between machines
    if isinstance(value, QuantumCircuit):
        return fingerprint(value)
    return str(value.tolist()) if isinstance(value, np.ndarray) else str(value)
