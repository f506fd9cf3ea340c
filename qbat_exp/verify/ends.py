"""Take a circuit's resets and measurements off, to leave the unitary between them."""

from collections import Counter
from dataclasses import dataclass, field

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Instruction, Qubit
from qiskit.circuit.library import CXGate, Initialize

from qbat_exp.verify.gates import IGNORED

Record = tuple[int, int]
"""A classical bit, and how many measurements wrote to it before."""


@dataclass
class Ends:
    unitary: QuantumCircuit
    """It has no classical bits. A reset after a gate, or control flow, stays in it and is refused there."""
    reset: set[int] = field(default_factory=set)
    """The wires that are reset before their first gate."""
    measured: dict[Record, int] = field(default_factory=dict)
    """The wire that each measurement reads, at the end of `unitary`."""
    measures_early: bool = False


def ends_of(circuit: QuantumCircuit, deferred: bool = False) -> Ends:
    """With `deferred`, each measurement copies its qubit to a new wire, which is read at the end in its place."""
    if not circuit.num_clbits and not {"reset", "initialize", "box"} & set(circuit.count_ops()):
        return Ends(circuit)
    ends = Ends(QuantumCircuit(circuit.qubits, global_phase=circuit.global_phase))
    wire_of = {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    used: set[Qubit] = set()
    read: set[Qubit] = set()
    writes: Counter[int] = Counter()
    for step in _opened(circuit):
        if step.name in IGNORED and not step.is_standard_gate() and _is_built_in(step):
            continue
        if step.name == "reset" and _is_built_in(step) and step.qubits[0] not in used:
            ends.reset.add(wire_of[step.qubits[0]])
            continue
        used.update(step.qubits)
        if step.name == "measure" and step.clbits:
            bit, wire = circuit.find_bit(step.clbits[0]).index, wire_of[step.qubits[0]]
            ends.measures_early |= step.qubits[0] in read
            read.add(step.qubits[0])
            if deferred:
                ends.unitary.add_bits([copy := Qubit()])
                ends.unitary.append(CXGate(), [step.qubits[0], copy])
                wire = ends.unitary.num_qubits - 1
            ends.measured[bit, writes[bit]] = wire
            writes[bit] += 1
            continue
        ends.measures_early |= not read.isdisjoint(step.qubits)
        if step.clbits or step.is_control_flow():
            step = CircuitInstruction(Instruction(step.name, len(step.qubits), 0, []), step.qubits)
        ends.unitary._append(step)
    return ends


def _is_built_in(step: CircuitInstruction) -> bool:
    return step.operation.definition is None


def _opened(circuit: QuantumCircuit) -> list[CircuitInstruction]:
    """With boxes opened, and the definitions that may hold a reset or a measurement."""
    steps = []
    for step in circuit.data:
        blocks = [] if step.is_standard_gate() else _blocks(step)
        if not blocks:
            steps.append(step)
        for block in blocks:
            outer = dict(zip((*block.qubits, *block.clbits), (*step.qubits, *step.clbits), strict=True))
            for inner in _opened(block):
                qubits, clbits = [outer[bit] for bit in inner.qubits], [outer[bit] for bit in inner.clbits]
                steps.append(inner.replace(qubits=qubits, clbits=clbits))
    return steps


def _blocks(step: CircuitInstruction) -> list[QuantumCircuit]:
    operation = step.operation
    if step.is_control_flow() and step.name == "box":
        return list(operation.blocks)
    if (step.clbits or isinstance(operation, Initialize)) and not step.is_control_flow():
        return [] if operation.definition is None else [operation.definition]
    return []
