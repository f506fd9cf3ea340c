"""The part of a device that the search may use, as arrays. A CX on a typical coupler costs 1."""

from collections.abc import Mapping
from math import log1p
from statistics import median
from typing import NamedTuple

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from qbat_exp.routing.gates import Unroutable

MAX_QUBITS = 1_000
_ERROR_SHARE = 0.1  # of a typical CX's cost. At 0.1, a coupler with eleven times the median error costs as much as two.
_LEAST_ROOM = 200  # sites; of a larger device, twice the circuit's width is used

Errors = Mapping[tuple[int, int], float]


class Sites(NamedTuple):
    """Sites are numbered from 0 here."""

    names: NDArray[np.int64]
    """The device's own numbers."""
    cost: NDArray[np.float32]
    """Of a CX between two sites, if they are coupled."""
    distance: NDArray[np.float32]
    neighbours: NDArray[np.int16]
    """Of each site, closed by -1."""
    nearest: NDArray[np.int16]
    """All sites by their distance from each."""
    readout: NDArray[np.float32]


def usable_sites(couplers: Errors, readout: Mapping[int, float], width: int) -> Sites:
    """The largest connected part. `couplers` and `readout` give error rates below 1, or 0 where they are unknown."""
    if width > MAX_QUBITS:
        raise Unroutable(f"the circuit has more than {MAX_QUBITS} qubits")
    typical = median([-log1p(-error) for error in couplers.values() if error] or [0.0])

    def price(error: float) -> float:
        return _ERROR_SHARE * (-log1p(-error) / typical if typical else 1)

    graph = rx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(1 + max(map(max, couplers), default=0)))
    graph.add_edges_from([(a, b, 1 - _ERROR_SHARE + price(error)) for (a, b), error in sorted(couplers.items())])
    part = max(rx.connected_components(graph), key=lambda sites: (len(sites), -min(sites)))
    if len(part) < width:
        raise Unroutable(f"the circuit has {width} qubits, and only {len(part)} working sites are connected")
    graph = graph.subgraph(sorted(_middle(graph, part, max(2 * width, _LEAST_ROOM))))
    names = np.array(graph.nodes())
    cost = rx.adjacency_matrix(graph, weight_fn=float).astype(np.float32)
    distance = _distances(cost)
    neighbours = np.full((len(names), 1 + np.count_nonzero(cost, axis=1).max()), -1, dtype=np.int16)
    for site, row in enumerate(cost):
        neighbours[site, : np.count_nonzero(row)] = np.flatnonzero(row)
    nearest = np.argsort(distance, axis=1, kind="stable").astype(np.int16)
    reading = np.array([price(readout.get(name, 0.0)) for name in names.tolist()], dtype=np.float32)
    return Sites(names, cost, distance, neighbours, nearest, reading)


def _middle(graph: rx.PyGraph, part: set[int], size: int) -> list[int]:
    """At most `size` connected sites, around the middle of a longest path."""
    if len(part) <= size:
        return list(part)
    one_end = _outwards(graph, min(part))[-1]
    other_end = _outwards(graph, one_end)[-1]
    path = rx.dijkstra_shortest_paths(graph, one_end, other_end)[other_end]
    return _outwards(graph, path[len(path) // 2])[:size]


def _outwards(graph: rx.PyGraph, start: int) -> list[int]:
    return [site for layer in rx.bfs_layers(graph, [start]) for site in sorted(layer)]


def _distances(cost: NDArray[np.float32]) -> NDArray[np.float32]:
    from scipy.sparse.csgraph import dijkstra

    return np.asarray(dijkstra(cost), dtype=np.float32)
