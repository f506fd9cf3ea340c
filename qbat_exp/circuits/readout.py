"""Drop the measurements that only read a circuit's result."""

from qiskit.circuit import CircuitInstruction, Clbit, Gate, Measure, QuantumCircuit

_STILL_NEEDED = "qbat_exp_still_needed"


def remove_readout(circuit: QuantumCircuit) -> None:
    """Qiskit takes a qubit's last measurement as final even when a later gate depends on its bit. That one stays."""
    if not circuit.has_control_flow_op():
        circuit.remove_final_measurements()
        return
    read_later: set[Clbit] = set()
    for position, instruction in reversed(list(enumerate(circuit.data))):
        if not isinstance(instruction.operation, Measure):
            read_later.update(instruction.clbits)
        elif instruction.clbits[0] in read_later:
            circuit.data.insert(position + 1, CircuitInstruction(Gate(_STILL_NEEDED, 1, []), instruction.qubits))
    circuit.remove_final_measurements()
    circuit.data = [instruction for instruction in circuit.data if instruction.name != _STILL_NEEDED]
