"""Topologies, placement, Qiskit's pipeline, counts and the inverse-pair audit."""
