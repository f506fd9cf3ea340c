"""Qiskit's own syntheses: for the part of a gate that the ancillas cannot hold, or for a whole circuit."""

from collections.abc import Iterable
from functools import cache

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.controlflow import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_2_clean_kg24
from qiskit.transpiler.passes import HighLevelSynthesis

from qbat_exp.sharing.writer import Named, empty_with_ancillas

_LONG_CHAIN = 16  # controls; measured on cascades of 20 to 45 bits
_HOLDS_DATA = "qbat_exp_holds_data"


def ancillas_wanted(controls: int) -> int:
    """Both syntheses cost 6n − 6 CX, but between long gates more of the two-ancilla one cancels."""
    return 2 if controls >= _LONG_CHAIN else 1


def mcx_on_ancillas(controls: list[int], target: int, ancillas: list[int]) -> list[Named]:
    """An MCX on one or two clean ancillas. Gates that share their first controls still cancel in part."""
    qubits = [*controls, target, *ancillas]
    template = _template(len(controls), len(ancillas))
    return [Named(name, tuple([qubits[index] for index in on])) for name, on in template]


@cache
def _template(controls: int, ancillas: int) -> list[Named]:
    circuit = (synth_mcx_1_clean_kg24 if ancillas == 1 else synth_mcx_2_clean_kg24)(controls)
    if circuit.global_phase or not all(gate.is_standard_gate() and not gate.params for gate in circuit.data):
        raise RuntimeError("this Qiskit's kg24 synthesis is not made of plain standard gates")
    return [Named(gate.name, tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)) for gate in circuit.data]


def default_synthesis(circuit: QuantumCircuit, ancillas: int, keep: Iterable[str] = ()) -> QuantumCircuit:
    """Every MCX as ``transpile`` would expand it, with only the added ``ancillas`` taken as clean.

    Gates named in ``keep`` stay closed.
    """
    marked = empty_with_ancillas(circuit, ancillas)
    # Qiskit takes a qubit as clean until its first gate, so the data qubits get one for the time being. It must span
    # them all: with a gate each, Qiskit may reach an MCX before the gate on a qubit that it then borrows.
    marked.append(Gate(_HOLDS_DATA, circuit.num_qubits, []), circuit.qubits)
    for instruction in circuit.data:
        marked._append(instruction)
    basis = {*get_standard_gate_name_mapping(), *CONTROL_FLOW_OP_NAMES, *keep, "unitary", _HOLDS_DATA} - {"mcx"}
    synthesised = HighLevelSynthesis(basis_gates=sorted(basis), qubits_initially_zero=True)(marked)
    result = synthesised.copy_empty_like()
    for instruction in synthesised.data:
        if instruction.name != _HOLDS_DATA:
            result._append(instruction)
    return result
