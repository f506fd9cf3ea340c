"""The cheapest chain of cells along the depth-first tour of a tree, by dynamic programming."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from qbat_exp.circuits.incrementers.native.cells import RETREAT, WIDEST, Placed, cheapest_cell
from qbat_exp.circuits.incrementers.native.graph import Graph
from qbat_exp.circuits.incrementers.native.trees import Tree

Stop = tuple[int, int]
"""The carry's site, and how many of its children the tour has left behind."""

_DONE: Stop = (-1, 0)
_UNREACHED = 2**30


def cheapest_tiling(graph: Graph, tree: Tree, m: int) -> list[Placed] | None:
    """Cells for m bits, from two on, or None if they do not fit. Bit 0 is the first cell's carry."""
    # cost[stop][k]: the fewest CX that bring the carry out of k bits to the stop
    cost: dict[Stop, np.ndarray] = defaultdict(lambda: np.full(m + 1, _UNREACHED))
    arrivals: dict[Stop, list[tuple[Stop, Placed]]] = defaultdict(list)
    for stop in _tour(tree):
        cost[stop][1] = 0
        for end, placed in _moves(graph, tree, stop):
            bits, price = len(placed[0].bits), len(placed[0].cx_pairs)
            np.minimum(cost[end][bits:], cost[stop][: m + 1 - bits] + price, out=cost[end][bits:])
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


def _tour(tree: Tree) -> Iterator[Stop]:
    site, passed = tree.root, 0
    while True:
        yield site, passed
        if passed < len(tree.children[site]):
            site, passed = tree.children[site][passed], 0
        elif site in tree.parent:
            site, passed = _after(tree, site)
        else:
            return


def _after(tree: Tree, site: int) -> Stop:
    """Where the tour goes on when it leaves the branch below a site."""
    parent = tree.parent[site]
    return parent, tree.children[parent].index(site) + 1


def _moves(graph: Graph, tree: Tree, stop: Stop) -> Iterator[tuple[Stop, Placed]]:
    site = stop[0]
    for end, sites in _extensions(tree, stop, (site,)):
        if placed := cheapest_cell(graph, sites, end[0]):
            yield end, placed
        if end[1] == 0 and (placed := cheapest_cell(graph, sites, None)):
            yield _DONE, placed
    if site in tree.parent:
        yield _after(tree, site), (RETREAT, (site, tree.parent[site]))


def _extensions(tree: Tree, stop: Stop, taken: tuple[int, ...]) -> Iterator[tuple[Stop, tuple[int, ...]]]:
    """Each way for one cell to go on along the tour. It goes back for free to a site that it has taken itself."""
    site, passed = stop
    ahead = tree.children[site][passed:] if len(taken) < WIDEST else []
    # To try only the next child and the last keeps the work linear where a site has many.
    steps = [((child, 0), (*taken, child)) for child in dict.fromkeys(ahead[:1] + ahead[-1:])]
    if tree.parent.get(site) in taken:
        steps.append((_after(tree, site), taken))
    for end, sites in steps:
        yield end, sites
        yield from _extensions(tree, end, sites)
