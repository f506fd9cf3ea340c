"""Runs on their way between stores: the reproducibility bundle and the shipped reference results."""
