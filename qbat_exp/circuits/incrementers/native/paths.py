"""Two bounded ways to find long paths: depth first, which is thorough on a small device, and greedy, for a large one.

A set of sites is an integer with a bit for each.
"""

from collections.abc import Iterator

from qbat_exp.circuits.incrementers.native.graph import Graph

Path = tuple[int, ...]

_STEPS_A_START = 2000


def dead_ends(graph: Graph, start: int, length: int) -> Iterator[Path]:
    """The paths from a site that cannot go on or have `length` sites, depth first, until the steps run out."""
    pending: list[tuple[Path, int]] = [((start,), 1 << start)]
    for _ in range(_STEPS_A_START):
        if not pending:
            return
        path, used = pending.pop()
        if len(path) < length and (free := _ways_on(graph, path[-1], used)):
            pending += [((*path, near), used | 1 << near) for near in reversed(free)]
        else:
            yield path


def sweep(graph: Graph, start: int, length: int, pendants: bool) -> tuple[Path, dict[int, int]]:
    """A path that fills the device outwards from `start` and stays out of pockets, up to `length` sites in all.

    With `pendants` it keeps a neighbour aside wherever it has a choice. These are returned by their site on the path.
    """
    distance = {site: steps for steps, ring in enumerate(_rings(graph, start, 0)) for site in _sites(ring)}
    path, used = [start], 1 << start
    kept: dict[int, int] = {}
    while (wanted := length - used.bit_count()) > 0 and (free := _ways_on(graph, path[-1], used)):
        free.sort(key=distance.__getitem__)
        if pendants and len(free) > 1 and len(path) > 1:
            kept[path[-1]] = free.pop(0)
            used |= 1 << kept[path[-1]]
        path.append(_roomiest(graph, free, used, wanted))
        used |= 1 << path[-1]
    return tuple(path), kept


def _ways_on(graph: Graph, site: int, used: int) -> list[int]:
    """The free neighbours. By Warnsdorff's rule those with the fewest of their own go first, so few are cut off."""
    free = [near for near in graph.neighbours[site] if not used >> near & 1]
    return sorted(free, key=lambda near: (graph.masks[near] & ~used).bit_count()) if len(free) > 1 else free


def _roomiest(graph: Graph, choices: list[int], used: int, wanted: int) -> int:
    """The first site from which `wanted` free sites can be reached, or else the one that reaches the most."""
    room = dict.fromkeys(choices, 0)
    for site in choices if len(choices) > 1 else ():
        for ring in _rings(graph, site, used):
            room[site] += ring.bit_count()
            if room[site] >= wanted:
                return site
    return max(choices, key=room.__getitem__)


def _rings(graph: Graph, start: int, used: int) -> Iterator[int]:
    """The free sites at distance 0, 1, 2... from `start`."""
    ring = 1 << start
    while ring:
        yield ring
        used |= ring
        ring = graph.around(_sites(ring)) & ~used


def _sites(sites: int) -> Iterator[int]:
    while sites:
        yield (sites & -sites).bit_length() - 1
        sites &= sites - 1
