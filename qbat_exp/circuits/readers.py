"""A released path."""

from qbat_exp.formats.circuits import read_circuit

__all__ = ["read_circuit"]
