"""What a builder returns, and the registry that builders enter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit

if TYPE_CHECKING:
    from qbat_exp.point import Point


@dataclass(frozen=True)
class Construction:
    """A logical circuit, and what the compiler and the verifier must know about its qubits."""

    circuit: QuantumCircuit
    dirty: tuple[int, ...] = ()
    """Ancillas that may start in any state. The other ancillas start in |0>."""
    stages: tuple[int, ...] | None = None
    """For each instruction, the position of the cascade's gate that it came from."""
    most_controls: int | None = None
    """The controls of the cascade's widest MCX gate."""
    placement: tuple[int, ...] | None = None
    """The site of each qubit, if the circuit is made for its device and needs no router."""
    source: QuantumCircuit | None = None
    """The user's own circuit, which this one must equal."""


Build = Callable[["Point"], QuantumCircuit | Construction]


@dataclass(frozen=True)
class Builder:
    build: Build
    uses: frozenset[str]
    """The fields of `Point` that the builder reads."""
    cx: Callable[[int], int] | None
    """Closed-form CX count on full connectivity from m=4, at the default factors. Tests compare with it."""


BUILDERS: dict[str, Builder] = {}


def construction(name: str, *uses: str, cx: Callable[[int], int] | None = None) -> Callable[[Build], Build]:
    """Register a builder as `circuit=<name>`."""

    def register(build: Build) -> Build:
        BUILDERS[name] = Builder(build, frozenset(uses), cx)
        return build

    return register


def significance(m: int, direction: str) -> list[int]:
    """The data qubits from the least significant to the most.

    >>> significance(3, "R")
    [2, 1, 0]
    """
    return list(range(m)) if direction == "L" else list(range(m - 1, -1, -1))
