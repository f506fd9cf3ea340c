"""A circuit as a list of Qiskit's standard gates on numbered wires, in the order written."""

from functools import cache
from typing import NamedTuple, TypeAlias

from qiskit.circuit import CircuitInstruction, Gate, ParameterExpression, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.transpiler.passes import HighLevelSynthesis

Angle: TypeAlias = float | ParameterExpression


class Unroutable(Exception):
    """The beam router cannot take this circuit or device. The message says why."""


class Placed(NamedTuple):
    instruction: CircuitInstruction
    wires: tuple[int, ...]

    @property
    def is_gate(self) -> bool:
        return self.instruction.is_standard_gate() or isinstance(self.instruction.operation, Gate)


def standard_gates(circuit: QuantumCircuit) -> tuple[list[Placed], Angle]:
    """The instructions, and the global phase. All that act on several qubits are standard gates or barriers."""
    if circuit.has_control_flow_op() or circuit.num_vars or circuit.num_stretches or "store" in circuit.count_ops():
        raise Unroutable("the circuit has control flow or classical variables")
    if not all(map(_is_plain, circuit.data)):
        try:
            circuit = _synthesis()(circuit)
        except QiskitError as error:
            raise Unroutable(error.message) from None
        if circuit.has_control_flow_op() or not all(map(_is_plain, circuit.data)):
            raise Unroutable("a gate cannot be written in standard gates")
    return _placed(circuit), circuit.global_phase


class Decomposer:
    """Writes standard gates in CX and one-qubit gates, and sums the global phase that this leaves over."""

    def __init__(self) -> None:
        self.phase: Angle = 0.0
        self._known: dict[str, tuple[list[Placed], Angle]] = {}

    def parts(self, gate: Placed) -> list[Placed]:
        parts, phase = self._template(gate.instruction)
        self.phase += phase
        return [Placed(part, tuple([gate.wires[wire] for wire in wires])) for part, wires in parts]

    def _template(self, instruction: CircuitInstruction) -> tuple[list[Placed], Angle]:
        if instruction.name in self._known:
            return self._known[instruction.name]
        if instruction.name == "global_phase":
            return [], instruction.params[0]
        if instruction.name == "cx" or len(instruction.qubits) == 1:
            return [Placed(instruction, tuple(range(len(instruction.qubits))))], 0.0
        definition = instruction.operation.definition
        parts, phase = [], definition.global_phase
        for gate in _placed(definition):
            inner, turned = self._template(gate.instruction)
            parts += [Placed(part, tuple([gate.wires[wire] for wire in wires])) for part, wires in inner]
            phase += turned
        if not instruction.params:
            self._known[instruction.name] = parts, phase
        return parts, phase


def _placed(circuit: QuantumCircuit) -> list[Placed]:
    index = {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    return [Placed(gate, tuple([index[qubit] for qubit in gate.qubits])) for gate in circuit.data]


def _is_plain(instruction: CircuitInstruction) -> bool:
    return instruction.is_standard_gate() or instruction.name == "barrier" or len(instruction.qubits) == 1


@cache
def _synthesis() -> HighLevelSynthesis:
    return HighLevelSynthesis(basis_gates=sorted(get_standard_gate_name_mapping()), qubits_initially_zero=False)
