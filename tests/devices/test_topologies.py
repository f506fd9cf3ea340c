"""The coupling maps, against Qiskit's own."""

import pytest
import rustworkx
from qiskit.transpiler import CouplingMap

from qbat_exp import InputError, Point, run
from qbat_exp.devices.topologies import undirected_edges
from qbat_exp.experiment.building import device_for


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
