"""Collect the gates that a rewrite emits, and turn them into a circuit."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from qiskit.circuit import AncillaRegister, CircuitInstruction, Gate, QuantumCircuit
from qiskit.circuit.library import MCXGate, get_standard_gate_name_mapping

from qbat_exp.sharing.gates import Other
from qbat_exp.sharing.terms import Term

_X_BY_WIDTH = {1: "x", 2: "cx", 3: "ccx"}
_Z_BY_WIDTH = {1: "z", 2: "cz", 3: "ccz"}


class Named(NamedTuple):
    """``mcx``, or a standard gate without parameters."""

    name: str
    qubits: tuple[int, ...]


def controlled_x(qubits: Sequence[int]) -> Named:
    return Named(_X_BY_WIDTH.get(len(qubits), "mcx"), tuple(qubits))


def controlled_z(qubits: Sequence[int]) -> Named:
    return Named(_Z_BY_WIDTH[len(qubits)], tuple(qubits))


class Writer:
    """Emits X gates only when a qubit is needed in the other polarity."""

    def __init__(self, width: int) -> None:
        self.gates: list[Named | Other] = []
        self._inverted = [False] * width

    def add(self, name: str, *qubits: int) -> None:
        self.gates.append(Named(name, qubits))

    def set_polarity(self, qubit: int, inverted: bool) -> None:
        if self._inverted[qubit] != inverted:
            self._inverted[qubit] = inverted
            self.add("x", qubit)

    def wire(self, term: Term) -> int:
        """The qubit that now holds the term."""
        if not term.factors:
            self.set_polarity(term.qubit, term.negated)
        return term.qubit


def append_gates(circuit: QuantumCircuit, gates: list[Named | Other]) -> None:
    qubits, clbits = list(circuit.qubits), list(circuit.clbits)
    for gate in gates:
        on = [qubits[index] for index in gate.qubits]
        if isinstance(gate, Named):
            instruction = CircuitInstruction(_gate(gate.name, len(on)), on)
        else:
            instruction = gate.instruction.replace(qubits=on, clbits=[clbits[index] for index in gate.clbits])
            if not instruction.is_standard_gate() and getattr(instruction.operation, "mutable", True):
                # Binding parameters in place must not reach into the caller's circuit.
                instruction = instruction.replace(operation=instruction.operation.copy())
        # Qiskit's documented fast path: the checks of `append` would take longer than the whole rewrite.
        circuit._append(instruction)


def empty_with_ancillas(circuit: QuantumCircuit, count: int) -> QuantumCircuit:
    """The circuit's registers, variables and phase, then a register of ancillas if there are any."""
    result = circuit.copy_empty_like()
    if count > 0:
        taken = {item.name for item in (*circuit.qregs, *circuit.cregs, *circuit.iter_vars())}
        name = "shared"
        while name in taken:
            name += "_"
        result.add_register(AncillaRegister(count, name))
    return result


@cache
def _gate(name: str, width: int) -> Gate:
    return MCXGate(width - 1) if name == "mcx" else get_standard_gate_name_mapping()[name]
