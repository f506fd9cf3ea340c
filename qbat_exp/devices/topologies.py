"""The coupling maps that circuits are compiled to."""

from collections.abc import Iterable
from functools import cache
from itertools import combinations
from math import ceil, sqrt

from qiskit.transpiler import CouplingMap

TOPOLOGIES = ("full", "line", "heavy_hex", "ring", "grid", "file", "backend")
Edge = tuple[int, int]


def coupling_map(sites: int, edges: Iterable[Edge]) -> CouplingMap:
    """Every edge works in both directions."""
    device = CouplingMap()
    for site in range(sites):
        device.add_physical_qubit(site)
    device.graph.add_edges_from_no_data([pair for a, b in edges for pair in ((a, b), (b, a))])
    return device


def undirected_edges(device: CouplingMap) -> list[Edge]:
    return sorted((a, b) for a, b in device.get_edges() if a < b)


def heavy_hex_size(distance: int) -> int:
    """
    >>> heavy_hex_size(7)
    115
    """
    return (5 * distance**2 - 2 * distance - 1) // 2


@cache
def central_site(distance: int) -> int:
    """The lowest-numbered site of least eccentricity in the heavy-hex parent graph."""
    return int(_heavy_hex(distance).distance_matrix.max(axis=1).argmin())


@cache
def _heavy_hex(distance: int) -> CouplingMap:
    return CouplingMap.from_heavy_hex(distance)


def heavy_hex_edges(sites: int, distance: int, root: int) -> list[Edge]:
    """The subgraph on the first sites that a breadth-first search meets, numbered in that order."""
    parent = _heavy_hex(distance)
    visited = [root]
    for site in visited:
        visited += [near for near in sorted(parent.neighbors(site)) if near not in visited]
        if len(visited) >= sites:
            break
    number = {site: index for index, site in enumerate(visited[:sites])}
    kept = ((number[a], number[b]) for a, b in parent.get_edges() if a in number and b in number)
    return sorted((a, b) for a, b in kept if a < b)


def regular_edges(topology: str, sites: int) -> Iterable[Edge]:
    if topology == "full":
        return combinations(range(sites), 2)
    path = [(site, site + 1) for site in range(sites - 1)]
    if topology == "line":
        return path
    if topology == "ring":
        return [*path, (0, sites - 1)] if sites > 2 else path
    columns = ceil(sqrt(sites))
    across = [(a, b) for a, b in path if b % columns]
    return sorted(across + [(site, site + columns) for site in range(sites - columns)])
