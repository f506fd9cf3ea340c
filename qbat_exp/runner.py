"""A released path."""

from qbat_exp.experiment.runner import Result, run

__all__ = ["Result", "run"]
