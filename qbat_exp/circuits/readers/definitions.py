"""Look inside the gates that a file defines for itself."""

import re
from collections.abc import Callable

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, Instruction, Operation, QuantumCircuit
from qiskit.circuit.library import XGate
from qiskit.quantum_info import Statevector, random_statevector

from qbat_exp.circuits.readers.limits import check_gates, check_nesting
from qbat_exp.text_files import Malformed, quoted

_SIMULATED_QUBITS = 12
_LIKE_MCX = re.compile(r"mcx(_gray)?(_[0-9]+)*|c+x|c[0-9]+x|toffoli", re.IGNORECASE)


def check_definitions(circuit: QuantumCircuit, depth: int = 0, known: dict[str, int] | None = None) -> int:
    """Refuse a gate without a definition, and a circuit past the limits. Returns the number of gates it expands to.

    `known` keeps sizes by name, for a format in which a name has only one definition.
    """
    check_nesting(depth)
    size = 0
    for instruction in circuit.data:
        if instruction.is_control_flow():
            size += sum(check_definitions(block, depth + 1, known) for block in instruction.operation.blocks)
        elif not _is_custom(instruction):
            size += 1
        elif known is not None and instruction.name in known:
            size += known[instruction.name]
        elif (definition := instruction.operation.definition) is None:
            raise Malformed(f"the gate {quoted(instruction.name)} is not supported: it has no definition")
        else:
            size += (inside := check_definitions(definition, depth + 1, known) or 1)
            if known is not None:
                known[instruction.name] = inside
        check_gates(size)
    return size


def restore_mcx(circuit: QuantumCircuit, round_trip: Callable[[QuantumCircuit], QuantumCircuit]) -> None:
    """Qiskit exports an MCX to OpenQASM as a definition in small gates, which hides its controls. Undo that in place.

    A name is only a hint. The definition must act as an MCX, or be the one that `round_trip` gives for an MCX.
    """
    replacements: dict[tuple[str, tuple[str, ...]], Operation] = {}

    def restored(gate: Gate) -> Operation:
        if _LIKE_MCX.fullmatch(gate.name) and gate.num_qubits > 2 and not gate.params and _is_mcx(gate, round_trip):
            return XGate().control(gate.num_qubits - 1, annotated=False)
        visit(gate.definition)
        return gate

    def visit(block: QuantumCircuit) -> None:
        for position, instruction in enumerate(block.data):
            if len(instruction.qubits) > 2 and _is_custom(instruction):
                key = instruction.name, tuple(map(str, instruction.params))
                if key not in replacements:
                    replacements[key] = restored(instruction.operation)
                block.data[position] = instruction.replace(operation=replacements[key])

    visit(circuit)


def _is_custom(instruction: CircuitInstruction) -> bool:
    if instruction.is_standard_gate():
        return False
    kind = type(instruction.operation)
    return kind in (Gate, Instruction) or kind.__name__ == "_DefinedGate"


def _is_mcx(gate: Gate, round_trip: Callable[[QuantumCircuit], QuantumCircuit]) -> bool:
    width = gate.num_qubits
    if width > _SIMULATED_QUBITS:
        plain = QuantumCircuit(width)
        plain.mcx(list(range(width - 1)), width - 1)
        # An MCX takes at least a gate a qubit, so a short definition need not wait for a wide synthesis.
        gates = _leaves(gate.definition, list(range(width)))
        return len(gates) >= width and gates == _leaves(round_trip(plain), list(range(width)))
    before = random_statevector(2**width, seed=0)
    expected = before.data.copy()
    flipped = [2 ** (width - 1) - 1, 2**width - 1]
    expected[flipped] = expected[flipped[::-1]]
    after = Statevector(before).evolve(gate.definition).data
    # Qiskit's exporters drop the global phase of a definition.
    return bool(np.allclose(after, np.vdot(expected, after) * expected, rtol=0, atol=1e-11))


def _leaves(circuit: QuantumCircuit, qubits: list[int]) -> list[tuple[str, list[int], list[float]]]:
    index = dict(zip(circuit.qubits, qubits, strict=True))
    leaves = []
    for instruction in circuit.data:
        on = [index[qubit] for qubit in instruction.qubits]
        if _is_custom(instruction):
            leaves += _leaves(instruction.operation.definition, on)
        else:
            leaves.append((instruction.name, on, instruction.params))
    return leaves
