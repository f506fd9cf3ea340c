from math import log2
from statistics import median

import numpy as np
import pytest
from qiskit.quantum_info import Operator

from qbat_exp import Point, build
from qbat_exp.circuits.incrementers.low_ancilla import borrowing_incrementer
from qbat_exp.experiment.building import device_for
from qbat_exp.experiment.checks import prove_logical
from qbat_exp.experiment.runner import compile_pair
from qbat_exp.verify import verify_successor
from qbat_exp.verify.verdict import Limits


def compiled(**factors):
    point = Point(**factors)
    built = build(point)
    return compile_pair(point, built, device_for(point, built.circuit.num_qubits))[1]


def verified(circuit, m, **factors):
    direction = "LR"[m % 2]
    result = compiled(circuit=circuit, m=m, direction=direction, **factors)
    assert verify_successor(result, m, direction).status == "passed"
    return result


def cx(circuit):
    return circuit.count_ops()["cx"]


@pytest.mark.parametrize("m", [4, 5, 11, 30])
def test_native_on_full_connectivity_and_on_a_line(m):
    assert cx(verified("inc_native", m)) == 7 * m - 16
    assert cx(verified("inc_native", m, topology="line")) == 9 * m - 21


@pytest.mark.parametrize("root", [None, 61])
def test_native_on_57_sites_of_heavy_hex(root):
    assert cx(verified("inc_native", 30, topology="heavy_hex", root=root)) <= 300


@pytest.mark.parametrize(("m", "root"), [(4, 0), (4, 2), (5, 1), (6, 49), (7, 79), (14, None)])
def test_native_beats_the_routed_ripple_carry(m, root):
    device = {"topology": "heavy_hex", "root": root}
    routed = median(cx(compiled(circuit="inc_opt", m=m, seed=seed, **device)) for seed in (11, 29, 47))
    assert cx(verified("inc_native", m, **device)) < routed


def test_log_depth_adds_a_constant_depth_for_each_doubling():
    assert verified("inc_log_depth", 30).depth() <= 200
    depths = [build(Point(circuit="inc_log_depth", m=2**k + 1)).circuit.depth() for k in range(3, 8)]
    assert max(np.diff(depths)) <= 4


def test_low_ancilla_is_linear_on_few_ancillas():
    assert cx(verified("inc_low_ancilla", 30)) <= 300
    for m in (4, 7, 30, 61, 256):
        circuit = build(Point(circuit="inc_low_ancilla", m=m)).circuit
        assert circuit.num_qubits <= m + log2(m)
        assert cx(circuit.decompose(reps=2)) <= 10 * m


@pytest.mark.parametrize("circuit", ["inc_log_depth", "inc_low_ancilla"])
@pytest.mark.parametrize("m", [*range(1, 20), 30])
def test_proved_for_every_input(circuit, m):
    point = Point(circuit=circuit, m=m, direction="LR"[m % 2])
    assert prove_logical(build(point), Limits()).status == "passed"


@pytest.mark.parametrize("circuit", ["inc_log_depth", "inc_low_ancilla", "inc_native"])
@pytest.mark.parametrize("m", range(1, 5))
def test_matrix_is_the_cyclic_shift(circuit, m):
    block = Operator(build(Point(circuit=circuit, m=m)).circuit).data[: 2**m, : 2**m]
    assert Operator(block).equiv(np.roll(np.eye(2**m), 1, axis=0))


@pytest.mark.parametrize(("ancillas", "stride"), [(1, 16), (2, 16), (2, 1), (5, 3), (13, 1)])
def test_borrowing_keeps_to_its_ancillas(ancillas, stride):
    circuit = borrowing_incrementer(range(16), ancillas, stride)
    assert circuit.num_qubits <= 16 + ancillas
    assert verify_successor(circuit, 16).status == "passed"
