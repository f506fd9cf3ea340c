"""A released path."""

from qbat_exp.experiment.point import Point

__all__ = ["Point"]
