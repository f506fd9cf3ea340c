"""Make a circuit that was read safe to hand to Qiskit, whose passes go by names and leave loops closed."""

from collections.abc import Hashable
from copy import copy

from qiskit.circuit import AnnotatedOperation, ControlFlowOp, ControlledGate, Instruction, Operation, QuantumCircuit

from qbat_exp.formats.circuits.limits import check_gates, check_nesting
from qbat_exp.formats.circuits.lookalikes import ExportedMcx, RoundTrip, acts_as_named, is_from_qasm2, is_own
from qbat_exp.formats.circuits.loops import passes_of, write_out
from qbat_exp.formats.circuits.names import controlled, reserved_names
from qbat_exp.formats.text_files import Malformed, quoted


class Definitions:
    """Walks a circuit and all that is defined in it. Sizes are numbers of gates, with everything expanded.

    - A gate without a definition, and a circuit past the limits, are refused.
    - A gate that bears a name of Qiskit's and does something else gets another name.
    - Loops of known length are written out.
    - With a `round_trip`, an MCX that was exported as small gates becomes an MCX again.
    """

    def __init__(self, round_trip: RoundTrip | None = None) -> None:
        self._mcx = ExportedMcx(round_trip) if round_trip else None
        self._known: dict[Hashable, tuple[Operation, int]] = {}

    def circuit(self, circuit: QuantumCircuit, depth: int = 0, exact: bool = False) -> tuple[QuantumCircuit, int]:
        """`exact` says that the circuit may come under a control, where its global phase matters."""
        check_nesting(depth)
        size = sum(1 for instruction in circuit.data if instruction.is_standard_gate())
        check_gates(size)
        if size == len(circuit.data):
            return circuit, size
        result = circuit.copy_empty_like()
        for instruction in circuit.data:
            if instruction.is_standard_gate():
                result._append(instruction)
                continue
            operation, inside = self.operation(instruction.operation, depth, exact)
            check_gates(size := size + inside)
            if operation.num_qubits != len(instruction.qubits):
                raise Malformed(f"the gate {quoted(operation.name)} is stored without the arguments that make it")
            write_out(result, instruction.replace(operation=operation))
        return result, size

    def operation(self, operation: Operation, depth: int = 0, exact: bool = False) -> tuple[Operation, int]:
        if is_from_qasm2(operation):  # only there does a name have one definition
            key = operation.name, *operation.params
            if key not in self._known:
                self._known[key] = self._own(operation, depth, exact)
            return self._known[key]
        if is_own(operation):
            return self._own(operation, depth, exact)
        if isinstance(operation, ControlFlowOp):
            blocks = [self.circuit(block, depth + 1, exact) for block in operation.blocks]
            size = passes_of(operation) * max(sum(size for _, size in blocks), 1)
            return operation.replace_blocks([block for block, _ in blocks]), size
        if isinstance(operation, AnnotatedOperation):
            check_nesting(depth + 1)
            base, size = self.operation(operation.base_op, depth + 1, exact=True)
            return AnnotatedOperation(base, operation.modifiers), size
        if type(operation) is ControlledGate and is_own(operation.base_gate):
            return self._controlled(operation, depth)
        return operation, 1

    def _own(self, original: Instruction, depth: int, exact: bool) -> tuple[Operation, int]:
        if original.definition is None:
            raise Malformed(f"the gate {quoted(original.name)} is not supported: it has no definition")
        if self._mcx and not exact and self._mcx.matches(original):
            return controlled("x", (True,) * (original.num_qubits - 1)), len(original.definition.data)
        gate = copy(original)
        gate.definition, size = self.circuit(original.definition, depth + 1, exact)
        return _safely_named(gate, exact), max(size, 1)

    def _controlled(self, original: ControlledGate, depth: int) -> tuple[Operation, int]:
        """Qiskit names it "c" and its base's name, which may be taken: a control on one's own `s` gives `cs`."""
        gate = copy(original)
        gate.base_gate, size = self.operation(original.base_gate, depth + 1, exact=True)
        if original._definition is not None:
            gate.definition = self.circuit(original._definition, depth + 1, exact=True)[0]
        if gate._name in reserved_names() and not acts_as_named(gate, up_to_phase=False):
            gate.name = f"own_{gate._name}"
        return gate, size


def _safely_named(gate: Instruction, exact: bool) -> Instruction:
    if gate.name in reserved_names() and not acts_as_named(gate, up_to_phase=not exact):
        gate.name = f"own_{gate.name}"
    return gate
