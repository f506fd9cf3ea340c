"""A released path."""

from qbat_exp.compiler.plugin import SharedControlsPlugin

__all__ = ["SharedControlsPlugin"]
