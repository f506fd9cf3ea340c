"""Dead parts of a device, and the estimate of success."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import IfElseOp
from qiskit.transpiler import InstructionProperties

from helpers.devices import device
from qbat_exp.devices.error_rates import connected_sites, coupler_errors, success, touches_dead, working_part

LINE = [(0, 1), (1, 2), (2, 3), (3, 4)]


def test_success_is_the_product_over_gates_and_measurements():
    circuit = QuantumCircuit(5, 1)
    circuit.cz(0, 1), circuit.cz(1, 0), circuit.barrier(), circuit.sx(2), circuit.rz(1, 2), circuit.measure(3, 0)
    assert success(circuit, device(LINE, errors={(0, 1): 0.1, 2: 0.2, 3: 0.3})) == pytest.approx(0.81 * 0.8 * 0.7)
    assert success(circuit, device(LINE, errors={(0, 1): 1.0})) == 0


@pytest.mark.parametrize("gate", ["cz", "ecr"])
def test_the_working_part_has_no_dead_coupler_and_none_at_a_dead_site(gate):
    target = device(LINE, gate, errors={(0, 1): 1.0})
    target.update_instruction_properties("measure", (4,), InstructionProperties(error=0.5))
    working = working_part(target)
    assert (set(coupler_errors(working)), connected_sites(working)) == ({(1, 2), (2, 3)}, 3)
    assert (working.num_qubits, connected_sites(target)) == (5, 5)
    pair = QuantumCircuit(2)
    pair.cx(0, 1)
    for sites, dead in (([0, 1], True), ([2, 1], False), ([3, 4], True)):
        assert touches_dead(transpile(pair, target=target, initial_layout=sites), target) == dead


def test_a_dead_coupler_is_seen_inside_a_branch():
    target = device(LINE, errors={(2, 3): 1.0})
    target.add_instruction(IfElseOp, name="if_else")
    circuit = QuantumCircuit(5, 1)
    with circuit.if_test((0, 1)):
        circuit.cz(3, 2)
    assert touches_dead(circuit, target)
    assert "if_else" in working_part(target)
