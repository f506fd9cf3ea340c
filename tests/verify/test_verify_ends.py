"""Circuits as people have them: measured, reset, delayed, and with idle qubits."""

import random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

from benchmarks.mutants import counter, grover
from helpers.paths import SHARED
from qbat_exp import Point, run, share_controls
from qbat_exp.verify import verify_equivalent, verify_successor


def on_a_line(circuit, level=3, **options):
    options = {"qubits_initially_zero": False, "seed_transpiler": 3} | options
    line = CouplingMap.from_line(circuit.num_qubits)
    return transpile(
        circuit, basis_gates=["rz", "sx", "x", "cx"], coupling_map=line, optimization_level=level, **options
    )


def measured(circuit, qubits, prepare=False):
    whole = QuantumCircuit(circuit.num_qubits, len(qubits))
    if prepare:
        whole.h(whole.qubits)
    whole.compose(circuit, inplace=True)
    whole.measure(qubits, whole.clbits)
    return whole


def outcome(verdict):
    return verdict.status, verdict.proved


@pytest.mark.parametrize("prepare", [False, True])
@pytest.mark.parametrize("qubits", [range(14), [3, 0, 9]])
def test_the_same_qubits_must_reach_the_same_bits(qubits, prepare):
    source = measured(counter(14, None), qubits, prepare)
    assert outcome(verify_equivalent(on_a_line(share_controls(source)), source)) == ("passed", True)
    crossed = measured(counter(14, None), list(qubits)[::-1], prepare)
    assert outcome(verify_equivalent(on_a_line(share_controls(crossed)), source)) == ("failed", True)


def test_a_missing_measurement_fails():
    source = measured(counter(4, None), range(4))
    verdict = verify_equivalent(measured(counter(4, None), range(3)), source)
    assert verdict.status == "failed"
    assert "bit 3" in verdict.detail


def test_a_phase_is_hidden_only_by_the_measurement_of_its_own_qubit():
    source = grover(5, random.Random(0))
    for qubit, status in ((0, "passed"), (4, "failed")):
        turned = source.copy()
        turned.t(qubit)
        assert verify_equivalent(measured(turned, [0, 1]), measured(source, [0, 1])).status == status


def test_delays_and_barriers_change_nothing():
    circuit = counter(16, None)
    circuit.barrier()
    circuit.delay(160, 3)
    assert outcome(verify_successor(on_a_line(share_controls(circuit)), 16)) == ("passed", True)


def test_a_leading_reset_makes_a_qubit_clean():
    source, short, resetting = QuantumCircuit(3), QuantumCircuit(3), QuantumCircuit(3)
    source.reset(0)
    source.ccx(0, 1, 2)
    assert outcome(verify_equivalent(short, source)) == ("passed", True)
    resetting.reset(1)
    assert verify_equivalent(resetting, source).status == "failed"


def test_an_idle_qubit_that_served_as_an_ancilla_is_named_and_can_be_declared_clean():
    source = QuantumCircuit(14).compose(counter(8, None), range(8))
    compiled = on_a_line(source, init_method="shared_controls", qubits_initially_zero=True)
    verdict = verify_equivalent(compiled, source)
    assert verdict.status == "failed"
    assert "clean=[8, 9, 10, 11, 12, 13]" in verdict.detail
    assert outcome(verify_equivalent(compiled, source, clean=range(8, 14))) == ("passed", True)
    compiled.x(0)
    assert "clean=" not in verify_equivalent(compiled, source).detail


def test_a_measurement_in_the_middle_is_held_to_its_place():
    early, late = QuantumCircuit(2, 1), QuantumCircuit(2, 1)
    early.measure(1, 0)
    early.cx(0, 1)
    late.cx(0, 1)
    late.measure(1, 0)
    assert outcome(verify_equivalent(on_a_line(early), early)) == ("passed", True)
    assert verify_equivalent(late, early).status == "failed"


def test_a_reset_in_the_middle_is_inconclusive_with_the_cause():
    circuit = counter(3, None)
    circuit.reset(1)
    verdict = verify_equivalent(circuit, circuit)
    assert verdict.status == "inconclusive"
    assert "`reset`" in verdict.detail


@pytest.mark.skipif(not SHARED.exists(), reason="the outside circuits are not here")
@pytest.mark.parametrize("synthesis", ["qiskit", "hoisted"])
@pytest.mark.parametrize(
    "name",
    [
        *(f"cases/{name}" for name in ("leading_reset.qasm", "mid_measure.qasm", "delay.qpy", "for_loop.qasm")),
        *(f"circuits/{name}" for name in ("Grover_1.qasm", "5xp1_194.real", "dk27_225.real")),
    ],
)
def test_files_are_proved_on_a_line(name, synthesis):
    point = Point(circuit="file", circuit_path=str(SHARED / name), synthesis=synthesis, topology="line")
    assert outcome(run(point).verdict) == ("passed", True)
