"""Trees for the carry to tour: a long path, the spine, with the sites around it as branches."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from heapq import nlargest
from operator import or_

from qbat_exp.circuits.incrementers.native.cells import WIDEST
from qbat_exp.circuits.incrementers.native.graph import Graph
from qbat_exp.circuits.incrementers.native.paths import Path, dead_ends, sweep

_STARTS = 24
_SWEEPS = 4
_FULL_LENGTH_KEPT = 4
_SHORT_KEPT = 16


@dataclass(frozen=True)
class Tree:
    root: int
    children: dict[int, list[int]]
    """The next site of the spine is the last child."""
    parent: dict[int, int]
    """Of the sites off the spine only, since the carry never goes back along it."""


def promising_trees(graph: Graph, length: int) -> list[Tree]:
    """Around paths of `length` sites if the search meets any, shorter ones that pass the most sites, and sweeps."""
    starts = graph.by_degree()[:_STARTS]
    full: list[Path] = []
    short: list[Path] = []
    for start in starts:
        for path in dead_ends(graph, start, length):
            if len(path) == length:
                full.append(path)
                break
            short.append(path)
        if len(full) == _FULL_LENGTH_KEPT:
            break
    within_two = [graph.around(nears) for nears in graph.neighbours]

    def reach(path: Path) -> tuple[int, int]:
        near = graph.around(path)
        return reduce(or_, map(within_two.__getitem__, path), near).bit_count(), near.bit_count()

    trees = [_with_branches(graph, path, {}, length) for path in full + nlargest(_SHORT_KEPT, short, key=reach)]
    sweeps = (sweep(graph, start, length + WIDEST, kept) for start in starts[:_SWEEPS] for kept in (False, True))
    return trees + [_with_branches(graph, *found, length) for found in sweeps]


def _with_branches(graph: Graph, spine: Path, pendants: Mapping[int, int], length: int) -> Tree:
    parent = {pendant: site for site, pendant in pendants.items()}
    children: dict[int, list[int]] = {site: [] for site in (*spine, *parent)}
    growing = list(children)
    # One child a site in each round, since a site's first pendant makes the cheapest cell.
    while growing and len(children) < 2 * length:
        sites, growing = growing, []
        for site in sites:
            if free := [near for near in graph.neighbours[site] if near not in children]:
                child = max(free, key=lambda near: len(graph.neighbours[near]))
                parent[child], children[child] = site, []
                growing += [site, child]
    for child, site in (*parent.items(), *zip(spine[1:], spine, strict=False)):
        children[site].append(child)
    return Tree(spine[0], children, parent)
