"""One thing to check: a circuit, where its qubits start and end, and the rule that it must follow."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit

from qbat_exp.errors import InputError
from qbat_exp.verify.monomial import monomial_gates
from qbat_exp.verify.rules import Rule, SameAs


@dataclass(frozen=True)
class Task:
    """Qubits are virtual ones. Those that a layout added come after the circuit's own."""

    circuit: QuantumCircuit
    start: list[int]
    """The wire of each qubit at the start."""
    end: list[int]
    data: list[int]
    """The qubits that the rule is about. For a successor, the least significant comes first."""
    free: list[int]
    """The qubits that may start in any state, the data first. The others start in |0>."""
    rule: Rule

    def describe(self, bits: np.ndarray) -> str:
        """An input in words, qubit 0 first."""
        text = "".join(str(int(bits[qubit])) for qubit in sorted(self.data))
        raised = [qubit for qubit in self.free[len(self.data) :] if bits[qubit]]
        return text + (f" (with qubits {raised} at 1)" if raised else "")


def task_for(circuit: QuantumCircuit, data: list[int], rule: Rule, dirty: Iterable[int] = ()) -> Task:
    width = circuit.num_qubits
    if len(data) > width:
        raise InputError(f"the circuit has {width} qubits, fewer than the {len(data)} that it should act on")
    others = sorted(set(dirty) - set(data))
    if others and not 0 <= others[0] <= others[-1] < width:
        raise InputError(f"dirty={others} is not valid: the circuit's qubits are 0 to {width - 1}")
    _require_bound(circuit)
    if circuit.layout is None:
        start = end = list(range(width))
    else:
        start = circuit.layout.initial_index_layout(filter_ancillas=False)
        end = circuit.layout.final_index_layout(filter_ancillas=False)
    if not sorted(start) == sorted(end) == list(range(width)):
        raise InputError(f"the circuit's layout does not cover its {width} qubits")
    return Task(circuit, start, end, data, [*data, *others], rule)


def equivalence_task(compiled: QuantumCircuit, source: QuantumCircuit, dirty: Iterable[int] = ()) -> Task:
    """A classical source gives the rule. Any other is undone after the circuit, which must leave the identity."""
    if source.layout is not None:
        raise InputError("the source carries a layout: pass the circuit as it was before transpiling, second")
    _require_bound(source)
    data = list(range(source.num_qubits))
    gates = monomial_gates(source)
    task = task_for(compiled, data, SameAs(gates or ()), dirty)
    if gates is not None:
        return task
    round_trip = QuantumCircuit(compiled.num_qubits)
    round_trip.compose(gates_only(compiled), inplace=True)
    round_trip.compose(gates_only(source).inverse(), task.end[: len(data)], inplace=True)
    return Task(round_trip, task.start, task.end, data, task.free, task.rule)


def gates_only(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit without its unused classical bits. Raises if it is not unitary."""
    bare = QuantumCircuit(circuit.qubits)
    for gate in circuit.data:
        if gate.clbits or gate.is_control_flow() or gate.name in ("reset", "initialize"):
            raise not_unitary(gate.name)
        bare.append(gate, copy=False)
    return bare


def require_verifiable(circuit: QuantumCircuit) -> None:
    _require_bound(circuit)
    gates_only(circuit)


def not_unitary(name: str) -> InputError:
    return InputError(
        f"only unitary circuits can be verified, and this one has `{name}`. "
        "Remove it (see `remove_final_measurements`), or sweep with verify=none"
    )


def _require_bound(circuit: QuantumCircuit) -> None:
    if circuit.num_parameters:
        raise InputError(
            f"the parameter {circuit.parameters[0]} has no value. Assign one before verifying, "
            "or sweep with verify=none"
        )
