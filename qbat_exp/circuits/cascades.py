"""Builders that synthesise a circuit of MCX gates: the two cascades, and a user's file."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.circuit.library import CXGate

from qbat_exp.circuits.bat import add_stage, disjoint_cascade, qbat_cascade
from qbat_exp.circuits.construction import Construction, construction, significance
from qbat_exp.circuits.readout import remove_readout
from qbat_exp.circuits.syntheses import synthesize
from qbat_exp.compiler.blocks import open_loops, with_blocks_opened
from qbat_exp.errors import InputError

if TYPE_CHECKING:
    from qbat_exp.point import Point


@construction("qbat", "m", "direction", "order", "synthesis", "predicate", cx=lambda m: 12 * m - 31)
def qbat(point: Point) -> Construction:
    m, flagged = point.m, point.predicate
    cascade = qbat_cascade(m, point.direction, point.order)
    if flagged is None:
        return _ancillas_after_data(synthesize(cascade, point.synthesis), m, 0)
    if point.synthesis == "clean" and point.orientation == "shared_first" and 2 <= flagged <= m - 2:
        return _flag_from_live_carry(_ancillas_after_data(synthesize(cascade, "clean"), m, 0), m, flagged)

    # No ancilla ever holds the product, so the flag gets a stage of its own, at its place in the nest.
    stage = QuantumCircuit(m + 1)
    add_stage(stage, significance(m, point.direction)[:flagged], m, point.order)
    cascade = QuantumCircuit(m + 1).compose(cascade, range(m))
    cascade.data.insert(max(m - 1 - flagged, 0), stage.data[0])
    return _ancillas_after_data(synthesize(cascade, point.synthesis), m, 1)


@construction("disjoint", "m", "direction", "order", "synthesis", cx=lambda m: 12 * m - 30)
def disjoint(point: Point) -> Construction:
    cascade = disjoint_cascade(point.m, point.direction, point.order)
    return _ancillas_after_data(synthesize(cascade, point.synthesis), point.m, cascade.num_qubits - point.m)


@construction("file", "circuit_path", "order", "synthesis")
def from_file(point: Point) -> Construction:
    from qbat_exp.circuits.readers import read_circuit
    from qbat_exp.sharing import order_controls

    source = read_circuit(point.circuit_path)
    remove_readout(source)
    if source.num_qubits == 0:
        raise InputError(f"circuit.path: {point.circuit_path} has no qubits")
    if any(gate.name in ("break_loop", "continue_loop") for gate in with_blocks_opened(source)):
        raise InputError(f"circuit.path: {point.circuit_path} has a break or continue, which Qiskit cannot compile")
    if open_loops(source):
        logging.getLogger(__name__).warning(
            "%s: a while loop has no known length, so the counts hold one pass of it", point.circuit_path
        )
    ordered = order_controls(source, point.order) if point.order else source
    return replace(synthesize(ordered, point.synthesis), source=source)


def _ancillas_after_data(built: Construction, m: int, trailing: int) -> Construction:
    """Renumber data, targets, ancillas as data, ancillas, targets, in one register."""
    width = built.circuit.num_qubits
    moved = [*range(m), *range(width - trailing, width), *range(m, width - trailing)]
    circuit = QuantumCircuit(width).compose(built.circuit, moved)
    return replace(built, circuit=circuit, dirty=tuple(moved[qubit] for qubit in built.dirty))


def _flag_from_live_carry(built: Construction, m: int, flagged: int) -> Construction:
    """III-G: copy the product of the first `flagged` bits while the first stage's chain holds it."""
    assert built.stages is not None
    circuit = QuantumCircuit(built.circuit.num_qubits + 1).compose(built.circuit, range(built.circuit.num_qubits))
    carry: Qubit = circuit.qubits[m + flagged - 2]
    circuit.data.insert(flagged - 1, CircuitInstruction(CXGate(), (carry, circuit.qubits[-1])))
    return replace(built, circuit=circuit, stages=(0, *built.stages))
