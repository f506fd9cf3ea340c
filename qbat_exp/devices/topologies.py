"""The coupling maps that circuits are compiled to."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import combinations
from math import ceil, sqrt
from typing import TYPE_CHECKING

from qiskit.transpiler import CouplingMap

from qbat_exp.errors import InputError

if TYPE_CHECKING:
    from qbat_exp.point import Point

TOPOLOGIES = ("full", "line", "heavy_hex", "ring", "grid", "file")
Edge = tuple[int, int]


def device_for(point: Point, width: int) -> CouplingMap:
    """The device of a point whose circuit has `width` qubits. Every edge works in both directions."""
    sites = site_count(point, width)
    if point.topology == "file":
        edges = _file_edges(point)
    elif point.topology == "heavy_hex":
        edges = _heavy_hex_edges(sites, point.distance, point.root)
    else:
        edges = _regular_edges(point.topology, sites)
    device = CouplingMap()
    for site in range(sites):
        device.add_physical_qubit(site)
    device.graph.add_edges_from_no_data([pair for a, b in edges for pair in ((a, b), (b, a))])
    return device


def site_count(point: Point, width: int) -> int:
    """How many sites the point's device has. Raises if the circuit cannot fit."""
    if point.topology == "file":
        sites = 1 + max(map(max, _file_edges(point)))
        if width > sites:
            raise InputError(
                f"topology.path: the circuit is too wide: it has {width} qubits and {point.topology_path} has "
                f"{sites} sites. Use a larger device, a smaller m or a synthesis with fewer ancillas"
            )
        return sites
    sites = width if point.width == "natural" or point.m is None else max(2 * point.m - 3, width)
    if point.topology == "heavy_hex" and sites > heavy_hex_size(point.distance):
        needed = next(d for d in range(point.distance, 10**6, 2) if heavy_hex_size(d) >= sites)
        subject = point.circuit_path or f"m={point.m}"
        raise InputError(
            f"topology.distance: {subject} is too wide: it needs {sites} sites and heavy_hex has "
            f"{heavy_hex_size(point.distance)} at distance {point.distance}. Use topology.distance={needed} or more"
        )
    return sites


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


def _heavy_hex_edges(sites: int, distance: int, root: int) -> list[Edge]:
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


def _regular_edges(topology: str, sites: int) -> Iterable[Edge]:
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


def _file_edges(point: Point) -> Iterable[Edge]:
    from qbat_exp.compiler.device_file import read_edges

    return read_edges(point.topology_path)
