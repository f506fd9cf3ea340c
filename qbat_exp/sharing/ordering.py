"""Choose the order of each gate's controls, and change nothing else."""

from qiskit.circuit import QuantumCircuit

from qbat_exp.errors import InputError
from qbat_exp.sharing.flatten import flatten
from qbat_exp.sharing.gates import Other
from qbat_exp.sharing.heads import shared_heads
from qbat_exp.sharing.writer import Named, append_gates, controlled_x, controlled_z

ORDERS = ("shared_first", "shared_last", "asc", "desc", "given")


def order_controls(circuit: QuantumCircuit, order: str) -> QuantumCircuit:
    """The same circuit with plain ``mcx``, ``ccx`` and ``cx`` gates whose controls are in chain order, head first.

    Wrapped gates are opened, open controls get X gates, and an MCZ becomes an MCX between two H gates.
    """
    if order not in ORDERS:
        raise InputError(f"order={order!r} is not one of {', '.join(ORDERS)}")
    gates, phase = flatten(circuit)
    chains = iter(shared_heads(gates, circuit.num_qubits)) if order.startswith("shared") else None
    written: list[Named | Other] = []
    for gate in gates:
        if isinstance(gate, Other):
            written.append(gate)
            continue
        qubits = [qubit for qubit, _ in gate.controls]
        if chains is not None and gate.chain_length >= 2:
            qubits = next(chains)
        negations = [Named("x", (qubit,)) for qubit, value in gate.controls if not value]
        written += [*negations, *_closed(qubits, gate.target, order), *negations]
    result = circuit.copy_empty_like()
    result.global_phase = phase
    append_gates(result, written)
    return result


def _closed(controls: list[int], target: int | None, order: str) -> list[Named]:
    if target is None:
        if len(controls) <= 2:
            return [controlled_z(controls)]
        hadamard = Named("h", (controls[-1],))
        return [hadamard, *_closed(controls[:-1], controls[-1], order), hadamard]
    if order in ("asc", "desc"):
        controls = sorted(controls)
    if order in ("desc", "shared_last"):
        controls = controls[::-1]
    return [controlled_x([*controls, target])]
