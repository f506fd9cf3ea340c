"""The verifier must catch faults, and must not invent any."""

import random
from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import RZGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from helpers.mutation import mutate
from qbat_exp import Point, build, run
from qbat_exp.verify import verify_equivalent, verify_successor

M = 30
WIDTH = 2 * M - 3
FIRST_STAGE_CCX = M - 3  # its position in the cascade; the ancilla M + k then holds the AND of bits 0 to k + 1


def cascade():
    return build(Point(m=M)).circuit


def routed(circuit):
    line = CouplingMap.from_line(circuit.num_qubits)
    basis = ["rz", "sx", "x", "cx"]
    options = {"optimization_level": 1, "seed_transpiler": 11, "qubits_initially_zero": False}
    return transpile(circuit, basis_gates=basis, coupling_map=line, **options)


def inserted(circuit, position, add):
    extra = QuantumCircuit(circuit.num_qubits)
    add(extra)
    for offset, gate in enumerate(extra.data):
        circuit.data.insert(position + offset, gate)
    return circuit


def without_top_carry():
    circuit = cascade()
    assert circuit.data.pop(FIRST_STAGE_CCX).name == "ccx"
    return circuit


def with_phase_on_longest_carry():
    return inserted(cascade(), FIRST_STAGE_CCX, lambda extra: extra.mcp(pi / 3, [WIDTH - 1, M - 2], M - 1))


def with_phase_on_several_zeros():
    zeros = [3, 11, 17, 22, 28]
    return inserted(cascade(), 0, lambda extra: (extra.x(zeros), extra.mcp(pi, zeros[1:], zeros[0]), extra.x(zeros)))


def with_dirty_ancilla():
    circuit = cascade()
    assert circuit.data.pop(FIRST_STAGE_CCX + 1).name == "rccx"
    return circuit


def with_outputs_swapped():
    circuit = cascade()
    circuit.swap(20, 21)
    return circuit


@pytest.fixture(scope="module")
def sound():
    return routed(cascade())


def test_the_unmutated_circuit_passes(sound):
    verdict = verify_successor(sound, M)
    assert (verdict.status, verdict.method, verdict.proved) == ("passed", "bdd_proof", True)


@pytest.mark.parametrize(
    ("mutant", "told"),
    [
        (without_top_carry, f"on input {'1' * 29}"),
        (with_phase_on_longest_carry, "1" * 30),
        (with_phase_on_several_zeros, "differ in phase"),
        (with_dirty_ancilla, f"ancillas [{WIDTH - 1}] are not restored"),
        (with_outputs_swapped, "data qubits [20, 21] are wrong"),
    ],
)
def test_a_fault_in_a_routed_circuit_fails_and_is_named(mutant, told):
    verdict = verify_successor(routed(mutant()), M)
    assert verdict.status == "failed"
    assert told in verdict.detail


@pytest.mark.parametrize(
    "mutant", [without_top_carry, with_phase_on_several_zeros, with_dirty_ancilla, with_outputs_swapped]
)
def test_the_proof_finds_the_same_faults_before_compiling(mutant):
    verdict = verify_successor(mutant(), M)
    assert (verdict.status, verdict.method) == ("failed", "bdd_proof")


@pytest.mark.parametrize("seed", range(12))
def test_an_rz_off_by_a_twentieth_fails(sound, seed):
    mutant = sound.copy()
    # A rotation by pi/4 is a T gate of a Toffoli. Others may sit on a clean ancilla, where an error does no harm.
    t_gates = [i for i, gate in enumerate(mutant.data) if gate.name == "rz" and np.isclose(abs(gate.params[0]), pi / 4)]
    index = random.Random(seed).choice(t_gates)
    mutant.data[index] = mutant.data[index].replace(operation=RZGate(mutant.data[index].params[0] + 0.05))
    assert verify_successor(mutant, M).status == "failed"


@pytest.mark.parametrize("qubits", [(4, 5), (29, 40)])
def test_a_wrong_final_layout_fails(qubits):
    mutant = routed(cascade())
    final = mutant.layout.final_index_layout()
    mutant.layout.final_layout.swap(*(final[qubit] for qubit in qubits))
    assert verify_successor(mutant, M).status == "failed"


def dense_grade(circuit, free, image):
    """From the whole matrix: the worst even superposition of two basis inputs."""
    matrix = Operator.from_circuit(circuit).data
    amplitudes = np.array([matrix[image(state), state] for state in range(2**free)])
    infidelity = 1 - np.abs(amplitudes[:, None] + amplitudes).min() ** 2 / 4
    return "passed" if infidelity <= 1e-10 else "approximate" if infidelity <= 1e-4 else "failed"


@pytest.mark.parametrize(
    ("point", "dirty"),
    [
        (Point(m=4, topology="line"), ()),
        (Point(m=4, topology="heavy_hex", order="desc", opt_level=1), ()),
        (Point(m=4, topology="ring", synthesis="noaux"), (4,)),
        (Point(m=4, topology="line", circuit="inc_qft"), (4,)),
    ],
    ids=str,
)
def test_verdicts_on_random_mutants_agree_with_a_dense_simulation(point, dirty):
    compiled, rng, seen = run(point).compiled, random.Random(7), set()
    for _ in range(100):
        mutant = mutate(compiled, rng)
        expected = dense_grade(mutant, 4 + len(dirty), lambda state: state & ~15 | (state + 1) & 15)
        assert verify_successor(mutant, 4, dirty=dirty).status == expected
        seen.add(expected)
    assert {"passed", "failed"} <= seen


def test_equivalence_to_an_entangling_source_agrees_with_a_dense_simulation():
    source = QuantumCircuit(4)
    source.h([0, 1])
    source.ccx(0, 1, 3)
    source.ry(0.7, 2)
    source.cp(0.4, 2, 0)
    source.mcx([3, 0, 2], 1)
    compiled, rng, seen = routed(source), random.Random(3), set()
    for _ in range(60):
        mutant = mutate(compiled, rng)
        same = Operator.from_circuit(mutant).equiv(Operator(source))
        assert (verify_equivalent(mutant, source).status == "passed") == same
        seen.add(same)
    assert seen == {True, False}
