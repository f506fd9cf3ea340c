"""What is built: the BAT rules, cascades, MCX syntheses, incrementers and file readers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qbat_exp.circuits import cascades, incrementers  # noqa: F401  (importing them registers their builders)
from qbat_exp.circuits.construction import BUILDERS, Construction

if TYPE_CHECKING:
    from qbat_exp.point import Point

__all__ = ["Construction", "build"]


def build(point: Point) -> Construction:
    """The logical circuit of a point.

    >>> from qbat_exp import Point
    >>> build(Point(m=5)).circuit.num_qubits
    7
    """
    built = BUILDERS[point.circuit].build(point)
    return built if isinstance(built, Construction) else Construction(built)
