"""Spines: paths for the carry to follow, with the short branches that hang from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from heapq import nlargest
from operator import or_

from qbat_exp.circuits.native.cells import WIDEST
from qbat_exp.circuits.native.graph import Graph
from qbat_exp.circuits.native.paths import Path, dead_ends, sweep

_STARTS = 24
_SWEEPS = 4
_FULL_LENGTH_KEPT = 4
_SHORT_KEPT = 16


@dataclass(frozen=True)
class Spine:
    path: Path
    branches: list[list[list[int]]]
    """For each site of the path, the chains of further sites that start next to it. No two share a site."""


def promising_spines(graph: Graph, length: int) -> list[Spine]:
    """Paths of `length` sites if the search meets any, the shorter ones that pass the most sites, and a few sweeps."""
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

    spines = [_with_branches(graph, path, {}) for path in full + nlargest(_SHORT_KEPT, short, key=reach)]
    sweeps = (sweep(graph, start, length + WIDEST, kept) for start in starts[:_SWEEPS] for kept in (False, True))
    return spines + [_with_branches(graph, *found) for found in sweeps]


def _with_branches(graph: Graph, path: Path, pendants: Mapping[int, int]) -> Spine:
    used = {*path, *pendants.values()}

    def claim(beside: int) -> list[int]:
        free = (near for near in graph.neighbours[beside] if near not in used)
        claimed = sorted(free, key=lambda near: -len(graph.neighbours[near]))[:1]
        used.update(claimed)
        return claimed

    branches = [[[pendants[site]]] if site in pendants else [] for site in path]
    # One branch a site in each round, since a site's first branch makes the cheapest cell.
    while any(heads := [claim(site) for site in path]):
        for head, chains in zip(heads, branches, strict=True):
            if head:
                chains.append(head)
    for _ in range(WIDEST - 2):
        for chains in branches:
            for chain in chains:
                chain += claim(chain[-1])
    return Spine(path, branches)
