"""Circuits that act on their own measurements, written by hand here so that nothing rests on the rewrite."""

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit.classical import expr
from qiskit.transpiler import CouplingMap

from benchmarks.mutants import counter
from qbat_exp.verify import verify_equivalent, verify_successor


def ladder(m, fault=None, at=2):
    """Gidney's incrementer: each carry is made by a Toffoli, and measured away."""
    circuit = QuantumCircuit(2 * m - 2)
    circuit.add_register(bits := ClassicalRegister(m, "outcomes"))
    carry = [None, 0, *range(m, 2 * m - 2)]
    for k in range(2, m):
        circuit.ccx(carry[k - 1], k - 1, carry[k])
    for k in range(m - 1, 1, -1):
        wrong = fault if k == at else None
        circuit.cx(carry[k], k)
        if wrong != "no H":
            circuit.h(carry[k])
        circuit.measure(carry[k], bits[k])
        condition = {"another bit": (bits[k + 1 if k < m - 1 else 0], 1), "expression": expr.lift(bits[k])}
        with circuit.if_test(condition.get(wrong, (bits[k], wrong != "negated"))):
            if wrong != "no CZ":
                circuit.cz(carry[k - 1], k if wrong == "misplaced" else k - 1)
            if wrong not in ("no X", "reset"):
                circuit.x(carry[k])
            if wrong == "phase":
                circuit.global_phase += 1
        if wrong == "reset":
            circuit.reset(carry[k])
    circuit.cx(0, 1)
    circuit.x(0)
    return circuit


def routed(circuit):
    line, basis = CouplingMap.from_line(circuit.num_qubits), ["rz", "sx", "x", "cx", "if_else", "measure", "reset"]
    options = {"optimization_level": 3, "seed_transpiler": 1, "qubits_initially_zero": False}
    return transpile(circuit, basis_gates=basis, coupling_map=line, **options)


def verdicts(circuit, m):
    found = verify_successor(circuit, m), verify_equivalent(circuit, counter(m, None))
    return {(verdict.status, verdict.proved) for verdict in found}


@pytest.mark.parametrize("m", [4, 20])
@pytest.mark.parametrize("spelling", [None, "expression", "reset", "phase"])
def test_a_right_circuit_is_proved_for_every_outcome(m, spelling):
    assert verdicts(ladder(m, spelling), m) | verdicts(routed(ladder(m, spelling)), m) == {("passed", True)}


@pytest.mark.parametrize(("m", "at"), [(4, 2), (20, 19)])
@pytest.mark.parametrize("fault", ["no CZ", "no X", "no H", "misplaced", "negated", "another bit"])
def test_a_missing_or_misplaced_correction_fails(m, at, fault):
    assert verdicts(routed(ladder(m, fault, at)), m) == {("failed", True)}


def test_both_branches_of_a_condition_in_the_source_count():
    def branching(otherwise):
        circuit = QuantumCircuit(3, 2)
        circuit.measure([0, 1], [0, 1])
        with circuit.if_test((circuit.cregs[0], 2)) as rest:
            circuit.x(2)
        with rest:
            getattr(circuit, otherwise)(2)
        return circuit

    source = branching("h")
    assert [verify_equivalent(routed(branching(gate)), source).status for gate in "hz"] == ["passed", "failed"]


def test_a_reset_of_data_fails():
    circuit = counter(3, None)
    circuit.reset(1)
    assert verdicts(circuit, 3) == {("failed", True)}


def test_a_loop_on_an_outcome_is_inconclusive_with_the_cause():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(1, 0)
    with circuit.while_loop((0, 1)):
        circuit.x(1)
        circuit.measure(1, 0)
    verdict = verify_successor(circuit, 1)
    assert verdict.status == "inconclusive"
    assert "`while_loop`" in verdict.detail
