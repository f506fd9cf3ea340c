"""Compile a circuit in several ways, and tell which has the fewest two-qubit gates."""

from qiskit import QuantumCircuit
from qiskit.transpiler import StagedPassManager

from qbat_exp.control_flow import with_blocks_opened

# Qiskit's init stage has cancelled what it can and left one gate for each block on a pair. Routing adds to that, and
# the later stages take away no more than this.
_FACTOR, _GATES = 1.25, 100


def entangling_gates(circuit: QuantumCircuit) -> int:
    """Gates on two qubits or more, those in branches and loops among them."""
    if not circuit.has_control_flow_op():
        return int(circuit.num_nonlocal_gates())
    gates = with_blocks_opened(circuit)
    return sum(len(gate.qubits) > 1 and not (gate.is_directive() or gate.is_control_flow()) for gate in gates)


def unrouted_gates(circuit: QuantumCircuit, passes: StagedPassManager) -> int:
    return entangling_gates(circuit if passes.init is None else passes.init.run(circuit))


def is_hopeless(unrouted: int, to_beat: float) -> bool:
    """Whether a circuit is too far behind to be worth routing, which for stock Qiskit can take very long."""
    return unrouted > _FACTOR * to_beat + _GATES
