"""A device as an undirected graph. Every tie goes to the lowest site, so results are the same on every machine."""

from collections.abc import Collection, Container, Iterable, Iterator
from functools import reduce
from operator import or_

from qiskit.transpiler import CouplingMap


class Graph:
    def __init__(self, device: CouplingMap) -> None:
        self.sites = range(device.size())
        coupled: list[set[int]] = [set() for _ in self.sites]
        for a, b in device.get_edges():
            coupled[a].add(b)
            coupled[b].add(a)
        self.neighbours = [sorted(coupled[site] - {site}) for site in self.sites]
        self.masks = [sum(1 << near for near in nears) for nears in self.neighbours]
        """The neighbours of each site, a bit each."""

    def around(self, sites: Iterable[int]) -> int:
        """The neighbours of all these sites, a bit each."""
        return reduce(or_, map(self.masks.__getitem__, sites), 0)

    def by_degree(self) -> list[int]:
        return sorted(self.sites, key=lambda site: len(self.neighbours[site]))

    def largest_part(self) -> list[int]:
        """The sites of the largest connected part, depth first, so that the first k of them are connected too."""
        parts: list[list[int]] = []
        seen: set[int] = set()
        for site in self.by_degree():
            if site not in seen:
                parts.append(list(self._depth_first(site, seen)))
        return max(parts, key=len, default=[])

    def shortest_path(self, start: int, goals: Container[int], within: Collection[int]) -> list[int]:
        """From `start` to the nearest goal, which must be reachable through the sites `within`."""
        paths = [[start]]
        seen = {start}
        for path in paths:
            if path[-1] in goals:
                break
            fresh = [near for near in self.neighbours[path[-1]] if near in within and near not in seen]
            seen.update(fresh)
            paths += [[*path, near] for near in fresh]
        return path

    def _depth_first(self, start: int, seen: set[int]) -> Iterator[int]:
        pending = [start]
        while pending:
            site = pending.pop()
            if site not in seen:
                seen.add(site)
                yield site
                # Leaves come first: to return for one later would be a long jump.
                pending += sorted(
                    self.neighbours[site], key=lambda near: (len(self.neighbours[near]), near), reverse=True
                )
