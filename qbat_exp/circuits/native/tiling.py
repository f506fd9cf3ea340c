"""The cheapest chain of cells along a spine, by dynamic programming."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from qbat_exp.circuits.native.cells import WIDEST, Placed, cheapest_cell
from qbat_exp.circuits.native.graph import Graph
from qbat_exp.circuits.native.spines import Spine

Stop = tuple[int, int]
"""The carry's position on the path, and how many of the branches there are spent."""

_DONE: Stop = (-1, 0)
_UNREACHED = 2**30


def cheapest_tiling(graph: Graph, spine: Spine, m: int) -> list[Placed] | None:
    """Cells for m bits, from two on, or None if they do not fit. Bit 0 is the first cell's carry."""
    # cost[stop][k]: the fewest CX that bring the carry out of k bits to the stop
    cost: dict[Stop, np.ndarray] = defaultdict(lambda: np.full(m + 1, _UNREACHED))
    arrivals: dict[Stop, list[tuple[Stop, Placed]]] = defaultdict(list)
    for position, chains in enumerate(spine.branches):
        for stop in ((position, spent) for spent in range(len(chains) + 1)):
            cost[stop][1] = 0
            for end, placed in _moves(graph, spine, stop):
                bits, price = len(placed[0].bits), len(placed[0].cx_pairs)
                np.minimum(cost[end][bits:], cost[stop][:-bits] + price, out=cost[end][bits:])
                arrivals[end].append((stop, placed))
    if cost[_DONE][m] == _UNREACHED:
        return None

    tiling: list[Placed] = []
    end, left = _DONE, m
    while left > 1:
        end, placed = next(
            (stop, (cell, sites))
            for stop, (cell, sites) in arrivals[end]
            if cost[stop][left - len(cell.bits)] + len(cell.cx_pairs) == cost[end][left]
        )
        left -= len(placed[0].bits)
        tiling.append(placed)
    return tiling[::-1]


def _moves(graph: Graph, spine: Spine, stop: Stop) -> Iterator[tuple[Stop, Placed]]:
    for end, sites in _extensions(spine, stop, (spine.path[stop[0]],)):
        if placed := cheapest_cell(graph, sites, spine.path[end[0]]):
            yield end, placed
        if placed := cheapest_cell(graph, sites, None):
            yield _DONE, placed


def _extensions(spine: Spine, stop: Stop, taken: tuple[int, ...]) -> Iterator[tuple[Stop, tuple[int, ...]]]:
    """Each way to take more sites for one cell: the start of the next branch, the next site of the path, and so on."""
    position, spent = stop
    steps = []
    if position + 1 < len(spine.path):
        steps.append(((position + 1, 0), (*taken, spine.path[position + 1])))
    if spent < len(spine.branches[position]):
        chain = spine.branches[position][spent][: WIDEST - len(taken)]
        steps += [((position, spent + 1), (*taken, *chain[: depth + 1])) for depth in range(len(chain))]
    for end, sites in steps:
        yield end, sites
        if len(sites) < WIDEST:
            yield from _extensions(spine, end, sites)
