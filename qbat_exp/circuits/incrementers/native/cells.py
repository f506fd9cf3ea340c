"""Cells: circuits on two to four sites that add a carry to one or two bits and pass the next carry on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, permutations

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qbat_exp.circuits.incrementers.native.cell_table import ROWS
from qbat_exp.circuits.incrementers.native.graph import Graph


@dataclass(frozen=True)
class Cell:
    roles: str
    exit: int | None
    up: str
    down: str

    @cached_property
    def bits(self) -> list[int]:
        """The wires of its data bits, the less significant first."""
        return [self.roles.index(role) for role in "xy" if role in self.roles]

    @cached_property
    def cx_pairs(self) -> list[tuple[int, int]]:
        return [(int(word[2]), int(word[3])) for word in f"{self.up} {self.down}".split() if word.startswith("cx")]

    def gate(self, half: str) -> Gate:
        """The half `up` or `down` as one gate, which sends basis states to basis states where its parts do not."""
        circuit = QuantumCircuit(len(self.roles), name=f"cell{CELLS.index(self)}_{half}")
        for word in getattr(self, half).split():
            name = word.rstrip("0123")
            getattr(circuit, name)(*map(int, word.removeprefix(name)))
        return circuit.to_gate()


CELLS = tuple(Cell(*row) for row in ROWS)
RETREAT = next(cell for cell in CELLS if "s" in cell.roles)
WIDEST = max(len(cell.roles) for cell in CELLS)

Placed = tuple[Cell, tuple[int, ...]]
"""A cell, and the site of each of its wires."""


def cheapest_cell(graph: Graph, sites: Sequence[int], exit_site: int | None) -> Placed | None:
    """The cheapest cell on just these sites that takes the carry from the first to the exit, or the top cell."""
    pairs = combinations(range(len(sites)), 2)
    coupled = tuple((a, b) for a, b in pairs if graph.masks[sites[a]] >> sites[b] & 1)
    found = _cheapest_on_shape(len(sites), coupled, None if exit_site is None else sites.index(exit_site))
    return found and (found[0], tuple(sites[index] for index in found[1]))


@cache
def _cheapest_on_shape(size: int, coupled: tuple[tuple[int, int], ...], exit_index: int | None) -> Placed | None:
    fitting = [
        (cell, order)
        for cell in CELLS
        if len(cell.roles) == size and cell is not RETREAT
        for order in ((0, *rest) for rest in permutations(range(1, size)))
        if (None if cell.exit is None else order[cell.exit]) == exit_index
        and all((order[a], order[b]) in coupled or (order[b], order[a]) in coupled for a, b in cell.cx_pairs)
    ]
    return min(fitting, key=lambda placed: len(placed[0].cx_pairs), default=None)
