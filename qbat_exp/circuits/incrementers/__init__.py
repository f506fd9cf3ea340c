"""Builders of incrementers that owe nothing to the cascade.

The carry and Fourier circuits are the baselines of Wei-Chang Yeh, "Shared-End-First Ancilla-Chain Ordering for Nested
Multi-Controlled Cascades", III-G.
"""

from __future__ import annotations

from math import pi
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import CCXGate, RCCXGate

from qbat_exp.circuits.construction import Construction, construction, significance
from qbat_exp.compiler.topologies import device_for

if TYPE_CHECKING:
    from qbat_exp.point import Point


@construction("inc_rc", "m", "direction", "predicate", cx=lambda m: 11 * m - 28)
def inc_rc(point: Point) -> QuantumCircuit:
    return _ripple_carry(significance(point.m, point.direction), CCXGate(), point.predicate)


@construction("inc_opt", "m", "direction", "predicate", cx=lambda m: 7 * m - 16)
def inc_opt(point: Point) -> QuantumCircuit:
    return _ripple_carry(significance(point.m, point.direction), RCCXGate(), point.predicate)


@construction("inc_qft", "m", "direction")
def inc_qft(point: Point) -> QuantumCircuit:
    return _fourier(significance(point.m, point.direction), reach=point.m)


@construction("inc_aqft", "m", "direction", "degree")
def inc_aqft(point: Point) -> QuantumCircuit:
    return _fourier(significance(point.m, point.direction), reach=point.degree)


@construction("inc_native", "m", "direction", "topology")
def inc_native(point: Point) -> Construction:
    from qbat_exp.circuits.native import native_incrementer

    circuit, sites = native_incrementer(point.m, point.direction, device_for(point, point.m))
    return Construction(circuit, placement=tuple(sites))


@construction("inc_log_depth", "m", "direction")
def inc_log_depth(point: Point) -> QuantumCircuit:
    from qbat_exp.circuits.log_depth import log_depth_incrementer

    return log_depth_incrementer(point.m, point.direction)


@construction("inc_low_ancilla", "m", "direction")
def inc_low_ancilla(point: Point) -> QuantumCircuit:
    from qbat_exp.circuits.low_ancilla import low_ancilla_incrementer

    return low_ancilla_incrementer(point.m, point.direction)


def _ripple_carry(bits: list[int], toffoli: Gate, flagged: int | None) -> QuantumCircuit:
    """Compute the carries upwards; then, downwards, add each to its bit and uncompute it."""
    m = len(bits)
    ancillas = range(m, m + max(m - 3, 0))
    circuit = QuantumCircuit(m + len(ancillas) + (flagged is not None))
    carry_into = dict(enumerate([bits[0], *ancillas], start=1))
    last = len(carry_into)

    def add_product(count: int, target: int) -> None:
        live = min(count, last)
        circuit.mcx([carry_into[live], *bits[live:count]], target)

    for bit in range(2, last + 1):
        circuit.append(toffoli, [carry_into[bit - 1], bits[bit - 1], carry_into[bit]])
    if flagged is not None:
        add_product(flagged, circuit.num_qubits - 1)
    for bit in range(m - 1, 0, -1):
        add_product(bit, bits[bit])
        if 2 <= bit <= last:
            circuit.append(toffoli, [carry_into[bit - 1], bits[bit - 1], carry_into[bit]])
    circuit.x(bits[0])
    return circuit


def _fourier(bits: list[int], reach: int) -> QuantumCircuit:
    """Add one in the Fourier basis. The transform keeps the controlled rotations by pi/2**reach and more."""
    transform = QuantumCircuit(len(bits))
    for high in reversed(range(len(bits))):
        transform.h(bits[high])
        for low in reversed(range(max(high - reach, 0), high)):
            transform.cp(pi / 2 ** (high - low), bits[low], bits[high])
    circuit = transform.copy()
    for position, qubit in enumerate(bits):
        circuit.p(pi / 2**position, qubit)
    return circuit.compose(transform.inverse())
