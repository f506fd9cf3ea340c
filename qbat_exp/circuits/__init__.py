"""What is built: the BAT rules, cascades, MCX syntheses and incrementers."""

from qbat_exp.circuits import cascades, incrementers  # noqa: F401  (importing them registers their builders)
from qbat_exp.circuits.construction import BUILDERS, Construction

__all__ = ["BUILDERS", "Construction"]
