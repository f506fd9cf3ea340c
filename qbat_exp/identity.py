"""A released path."""

from qbat_exp.experiment.identity import PROTOCOL_REVISION

__all__ = ["PROTOCOL_REVISION"]
