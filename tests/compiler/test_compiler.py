from dataclasses import replace
from math import pi

import pytest
import rustworkx
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from qbat_exp import InputError, Point, build, run
from qbat_exp.circuits import Construction
from qbat_exp.compiler.audit import audit, remove_inverse_pairs, terminal_block
from qbat_exp.compiler.counts import cx_and_depths
from qbat_exp.compiler.topologies import device_for, undirected_edges


@pytest.mark.parametrize(
    ("topology", "m", "expected"),
    [
        ("full", 5, CouplingMap.from_full(7)),
        ("line", 5, CouplingMap.from_line(7)),
        ("ring", 5, CouplingMap.from_ring(7)),
        ("grid", 6, CouplingMap.from_grid(3, 3)),
    ],
)
def test_regular_devices_are_qiskits(topology, m, expected):
    assert set(device_for(Point(m=m, topology=topology), m).get_edges()) == set(expected.get_edges())


@pytest.mark.parametrize(("root", "distance", "m"), [(None, 7, 30), (0, 7, 12), (93, 7, 20), (5, 3, 11)])
def test_heavy_hex_is_a_ball_around_its_root(root, distance, m):
    point = Point(m=m, topology="heavy_hex", root=root, distance=distance)
    device, parent = device_for(point, m), CouplingMap.from_heavy_hex(distance)
    assert device.size() == 2 * m - 3
    assert list(device.distance_matrix[0]) == sorted(parent.distance_matrix[point.root])[: device.size()]
    assert rustworkx.is_subgraph_isomorphic(parent.graph, device.graph, id_order=False)
    assert len(undirected_edges(device)) * 2 == len(device.get_edges())


def test_widths():
    def sites(**factors):
        return run(Point(m=8, verify="none", **factors)).metrics["sites"]

    assert [sites(circuit="inc_qft", width=width) for width in ("common", "natural")] == [13, 8]
    assert sites(circuit="disjoint") == 8 + 5 + 6


def test_a_circuit_too_wide_for_heavy_hex_names_the_distance_that_fits():
    with pytest.raises(InputError, match=r"topology\.distance=9"):
        run(Point(m=60, topology="heavy_hex"))


@pytest.mark.parametrize("layout", ["sabre", "structured"])
@pytest.mark.parametrize("pipeline", ["paper", "cancel_first"])
def test_every_protocol_verifies_and_repeats_itself(layout, pipeline):
    point = Point(m=10, topology="heavy_hex", layout=layout, pipeline=pipeline)
    result = run(point)
    assert result.verdict.status == "passed"
    assert run(point).compiled == result.compiled
    assert result.metrics["cx_pre"] == run(replace(point, opt_level=0, pipeline="paper")).metrics["cx"]


@pytest.mark.parametrize("barrier", [False, True])
def test_counts_are_qiskits_own(barrier):
    circuit = run(Point(m=9, topology="line")).compiled
    if barrier:
        circuit.barrier()
        circuit.x(0)
    two_qubit_depth = circuit.depth(lambda gate: gate.name == "cx")
    assert cx_and_depths(circuit) == (circuit.count_ops()["cx"], circuit.depth(), two_qubit_depth)


@pytest.mark.parametrize("m", [4, 5, 8, 12, 20, 30])
@pytest.mark.parametrize("circuit", ["qbat", "disjoint"])
def test_the_audit_finds_the_papers_pairs_and_t_counts(m, circuit):
    first, last = (audit(build(Point(circuit=circuit, m=m, order=order))) for order in ("asc", "desc"))
    assert (first["pairs_cross_stage"], first["pairs_within_stage"]) == ((m - 4) * (m - 3) // 2, 0)
    assert (last["pairs_cross_stage"], last["pairs_within_stage"]) == (0, 0)
    assert first["t_count_pre"] == last["t_count_pre"] == last["t_count"] == 4 * m**2 - 13 * m + 10
    assert first["t_count"] == 15 * m - 38


def test_the_audit_tells_stages_apart_and_keeps_the_unitary():
    circuit = QuantumCircuit(3)
    for _ in range(2):
        circuit.cx(0, 1)
    circuit.ccx(0, 1, 2)
    circuit.t(2)
    circuit.tdg(2)
    circuit.ccx(0, 1, 2)
    circuit.cx(0, 1)
    circuit.cx(1, 0)
    circuit.t([2, 2])
    remaining, pairs = remove_inverse_pairs(Construction(circuit, stages=(0, 0, 0, 0, 1, 1, 2, 2, 2, 2)))
    assert pairs == [(0, 0), (0, 1)]
    assert [gate.name for gate in remaining.data] == ["cx", "cx", "t", "t"]
    assert Operator(remaining) == Operator(circuit)


@pytest.mark.parametrize("factors", [{"m": 8}, {"m": 9, "order": "desc"}, {"m": 12, "direction": "R"}], ids=str)
def test_the_terminal_block_is_three_cx_that_one_can_replace(factors):
    block = terminal_block(build(Point(**factors)).circuit)
    assert list(block.values()) == pytest.approx([3, pi / 4, 0, 0], abs=1e-9)


def test_a_terminal_swap_needs_all_three():
    circuit = QuantumCircuit(3)
    circuit.cx([0, 2, 0, 1, 0], [1, 1, 1, 0, 1])
    assert list(terminal_block(circuit).values()) == pytest.approx([3, pi / 4, pi / 4, pi / 4])
