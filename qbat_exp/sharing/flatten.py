"""Find the multi-controlled X and Z gates of a circuit, however they are spelled or wrapped."""

from collections.abc import Collection
from typing import NamedTuple

from qiskit.circuit import CircuitInstruction, ControlledGate, Operation, ParameterExpression, QuantumCircuit
from qiskit.circuit.library import MCPhaseGate, RCCXGate

from qbat_exp.sharing.gates import Flip, Other, most_controls
from qbat_exp.sharing.spellings import as_flips, definition_of

_STANDARD_X = frozenset({"x", "cx", "ccx"})
_STANDARD_READS = {
    **dict.fromkeys(("id", "s", "sdg", "t", "tdg", "p", "rz", "u1"), 1),
    **dict.fromkeys(("cy", "ch", "csx", "crx", "cry", "cu", "cu3"), 1),
    **dict.fromkeys(("cs", "csdg", "cp", "crz", "cu1", "rzz"), 2),
}


class Flattened(NamedTuple):
    gates: list[Flip | Other]
    phase: float | ParameterExpression  # of the definitions that were opened, and of the circuit itself


def flatten(circuit: QuantumCircuit, keep: Collection[str] = ()) -> Flattened:
    """The circuit's gates, with every wrapper opened that holds a Toffoli or nothing but flips.

    Gates named in ``keep`` stay closed.
    """
    return _flatten(circuit, tuple(range(circuit.num_qubits)), tuple(range(circuit.num_clbits)), keep, 0)


def _flatten(
    circuit: QuantumCircuit, qubits: tuple[int, ...], clbits: tuple[int, ...], keep: Collection[str], depth: int
) -> Flattened:
    qubit_index = dict(zip(circuit.qubits, qubits, strict=True))
    clbit_index = dict(zip(circuit.clbits, clbits, strict=True))
    gates: list[Flip | Other] = []
    phase = circuit.global_phase
    for instruction in circuit.data:
        on = tuple([qubit_index[qubit] for qubit in instruction.qubits])
        name, standard = instruction.name, instruction.is_standard_gate()
        if standard and name in _STANDARD_X:
            gates.append(Flip(tuple([(qubit, True) for qubit in on[:-1]]), on[-1]))
        elif standard and len(on) < 3 and name not in ("z", "cz"):
            gates.append(Other(instruction, on, (), _STANDARD_READS.get(name, 0)))
        elif (flips := as_flips(instruction.operation, on, keep, depth)) is not None:
            gates += flips
        else:
            bits = tuple([clbit_index[clbit] for clbit in instruction.clbits])
            if (inside := _opened(instruction, on, bits, keep, depth)) is None:
                gates.append(Other(instruction, on, bits, _reads(instruction.operation)))
            else:
                gates += inside.gates
                phase += inside.phase
    return Flattened(gates, phase)


def _reads(operation: Operation) -> int:
    if isinstance(operation, MCPhaseGate):
        return int(operation.num_qubits)
    if isinstance(operation, RCCXGate):
        return 2
    return int(operation.num_ctrl_qubits) if isinstance(operation, ControlledGate) else 0


def _opened(
    instruction: CircuitInstruction, qubits: tuple[int, ...], clbits: tuple[int, ...], keep: Collection[str], depth: int
) -> Flattened | None:
    if len(qubits) < 3 or instruction.is_control_flow() or instruction.is_directive():
        return None
    definition = definition_of(instruction.operation, keep, depth)
    # A condition names the definition's own bits, which mean nothing outside it.
    if definition is None or definition.has_control_flow_op() or definition.num_vars:
        return None
    inside = _flatten(definition, qubits, clbits, keep, depth + 1)
    if all(isinstance(gate, Flip) for gate in inside.gates):
        return inside
    # A user's gate that only borrows the name must not reach a synthesis that goes by names.
    return inside if most_controls(inside.gates) >= 2 or instruction.name in ("mcx", "ccx") else None
