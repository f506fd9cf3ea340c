"""Find the gate that an OpenQASM 3 call means: the file's own of that width, the library's, or an implied one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Gate, Operation, QuantumCircuit
from qiskit_qasm3_import.converter import _STDGATES, GateBuilder

from qbat_exp.formats.circuits.definitions import Definitions
from qbat_exp.formats.circuits.limits import check_gates
from qbat_exp.formats.circuits.names import implied_gate
from qbat_exp.formats.circuits.qasm3_statements import StatementConverter
from qbat_exp.formats.text_files import quoted

_MATRIX_QUBITS = 10  # Qiskit raises a gate to a power through its matrix
_CONTROLS = (ast.GateModifierName.ctrl, ast.GateModifierName.negctrl)


@dataclass
class _Known:
    build: Callable[..., Operation]
    size: int = 1
    text: Any = None
    """The file's definition. None for a gate of the library."""


class GateConverter(StatementConverter):
    def __init__(self, own_names: set[str]) -> None:
        super().__init__()
        self._own_names = own_names
        self._gates: dict[tuple[str, int], _Known] = {}
        self._size_before = 0

    def visit_Include(self, node: Any, context: Any) -> Any:
        """Only the standard library is left to include."""
        for name, (build, _, width) in _STDGATES.items():
            self._gates.setdefault((name, width), _Known(build))
        return context

    def visit_QuantumGateDefinition(self, node: Any, context: Any) -> Any:
        self._size_before, self.size = self.size, 0
        return super().visit_QuantumGateDefinition(node, context)

    def _define_gate(self, name: str, build: Any, _: int, width: int, node: Any, context: Any) -> Any:
        size, self.size, self.line = max(self.size, 1), self._size_before, node.span.start_line
        earlier = self._gates.get((name, width))
        if earlier and earlier.text and earlier.text != node:
            raise ValueError(f"{quoted(name)} has two different definitions for {width} qubits. Rename one")
        # The importer would bind the arguments in alphabetical order.
        parameters = {parameter.name: parameter for parameter in build._definition.parameters}
        order = [parameters[argument.name] for argument in node.arguments]
        self._gates[name, width] = _Known(GateBuilder(name, build._definition, order), size, node)
        return context

    def visit_QuantumGate(self, node: Any, context: Any) -> Any:
        if node.duration is not None:
            raise ValueError("gates with durations are not supported")
        controls = [
            1 if modifier.argument is None else self._resolve_constant_int(modifier.argument, context)
            for modifier in node.modifiers
            if modifier.modifier in _CONTROLS
        ]
        known = self._known(node.name.name, len(node.qubits) - sum(controls))
        places = list(self._broadcast_gate([self._resolve_qarg(qubit, context) for qubit in node.qubits], node))
        self.grow(known.size * len(places))
        gate = known.build(*(self._resolve_angle(argument, context) for argument in node.arguments))
        for modifier in reversed(node.modifiers):
            gate = self._apply_gate_modifier(modifier, gate, context)
        for qubits in places:
            context.circuit.append(gate, qubits)
        return context

    def _known(self, name: str, width: int) -> _Known:
        if known := self._gates.get((name, width)):
            return known
        if name not in self._own_names and (implied := implied_gate("u" if name == "U" else name, width)):
            return _Known(implied.build)
        if any(name == other for other, _ in self._gates):
            raise ValueError(f"{quoted(name)} is not defined for {width} qubits")
        raise ValueError(f"gate {quoted(name)} is not defined")

    def _apply_gate_modifier(self, modifier: Any, gate: Any, context: Any) -> Any:
        if modifier.modifier in _CONTROLS:  # Qiskit adds controls by name
            gate = Definitions().operation(gate, exact=True)[0]
        elif modifier.modifier is ast.GateModifierName.pow and gate.num_qubits > _MATRIX_QUBITS:
            return _repeated(gate, self._resolve_constant_float(modifier.argument, context))
        return super()._apply_gate_modifier(modifier, gate, context)


def _repeated(gate: Gate, power: float) -> Gate:
    if power != int(power):
        raise ValueError(f"a power that is not a whole number has a limit of {_MATRIX_QUBITS} qubits")
    times, once = abs(int(power)), gate if power > 0 else gate.inverse()
    check_gates(times * Definitions().operation(gate)[1])
    repeated = Gate(f"{gate.name}_power", gate.num_qubits, [])
    repeated.definition = QuantumCircuit(gate.num_qubits)
    for _ in range(times):
        repeated.definition.append(once, repeated.definition.qubits, copy=False)
    return repeated
