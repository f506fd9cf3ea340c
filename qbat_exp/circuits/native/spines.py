"""A bounded search for spines: paths for the carry to follow, with the short branches that hang from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from heapq import nlargest
from operator import or_

from qbat_exp.circuits.native.cells import WIDEST
from qbat_exp.circuits.native.graph import Graph

_STARTS = 64
_STEPS_A_START = 2000
_KEPT = 40
_KEPT_OF_FULL_LENGTH = 8


@dataclass(frozen=True)
class Spine:
    path: tuple[int, ...]
    branches: list[list[list[int]]]
    """For each site of the path, the chains of further sites that start next to it. No two share a site."""


def promising_spines(graph: Graph, length: int) -> list[Spine]:
    """Paths of `length` sites if the search meets any, and otherwise those that pass close to the most sites."""
    full: list[tuple[int, ...]] = []
    short: list[tuple[int, ...]] = []
    for start in graph.by_degree()[:_STARTS]:
        for path in _dead_ends(graph, start, length):
            if len(path) == length:
                full.append(path)
                break
            short.append(path)
        if len(full) == _KEPT_OF_FULL_LENGTH:
            break
    within_two = [reduce(or_, (graph.masks[near] for near in nears), 0) for nears in graph.neighbours]

    def reach(path: tuple[int, ...]) -> tuple[int, int]:
        near = reduce(or_, map(graph.masks.__getitem__, path))
        return reduce(or_, map(within_two.__getitem__, path), near).bit_count(), near.bit_count()

    return [_with_branches(graph, path) for path in full + nlargest(_KEPT - len(full), short, key=reach)]


def _dead_ends(graph: Graph, start: int, length: int) -> Iterator[tuple[int, ...]]:
    """The paths from a site that cannot go on or have `length` sites, depth first."""
    pending = [((start,), 1 << start)]
    for _ in range(_STEPS_A_START):
        if not pending:
            return
        path, used = pending.pop()
        free = [near for near in graph.neighbours[path[-1]] if not used >> near & 1]
        if not free or len(path) == length:
            yield path
            continue
        # Warnsdorff's rule: the site with the fewest ways on goes first, so that few sites are cut off.
        free.sort(key=lambda near: (graph.masks[near] & ~used).bit_count())
        pending += [((*path, near), used | 1 << near) for near in reversed(free)]


def _with_branches(graph: Graph, path: tuple[int, ...]) -> Spine:
    used = set(path)

    def claim(beside: int) -> list[int]:
        free = (near for near in graph.neighbours[beside] if near not in used)
        claimed = sorted(free, key=lambda near: -len(graph.neighbours[near]))[:1]
        used.update(claimed)
        return claimed

    branches: list[list[list[int]]] = [[] for _ in path]
    # One branch a site in each round, since a site's first branch makes the cheapest cell.
    for _ in range(min(max(len(graph.neighbours[site]) for site in path), len(graph.sites) - len(path))):
        for site, chains in zip(path, branches, strict=True):
            if head := claim(site):
                chains.append(head)
    for _ in range(WIDEST - 2):
        for chains in branches:
            for chain in chains:
                chain += claim(chain[-1])
    return Spine(path, branches)
