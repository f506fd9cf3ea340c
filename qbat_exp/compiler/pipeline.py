"""The compile protocol of the paper's section III-D."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

if TYPE_CHECKING:
    from qbat_exp.circuits import Construction
    from qbat_exp.point import Point

BASIS = ("rz", "sx", "x", "cx")


def compile_pair(point: Point, built: Construction, device: CouplingMap) -> tuple[QuantumCircuit, QuantumCircuit]:
    """The circuit at level 0, and through the point's pipeline at the point's level."""
    if point.direction == "R" and point.topology == "full" and built.placement is None:
        return _compile_mirrored(point, built, device)
    return _compile(point, built, built.circuit, device)


def _compile_mirrored(point: Point, built: Construction, device: CouplingMap) -> tuple[QuantumCircuit, QuantumCircuit]:
    """Hand Qiskit the data qubits least significant first, and put the renumbering into the layout.

    Two-qubit resynthesis favours the lower-numbered qubit, which alone makes mirror images differ by four in depth.
    """
    m, width = point.m, built.circuit.num_qubits
    mirrored = QuantumCircuit(width).compose(built.circuit, [*reversed(range(m)), *range(m, width)])
    unoptimised, compiled = _compile(point, built, mirrored, device)
    for circuit in (compiled,) if compiled is unoptimised else (unoptimised, compiled):
        for low in range(m // 2):
            circuit.layout.initial_layout.swap(mirrored.qubits[low], mirrored.qubits[m - 1 - low])
    return unoptimised, compiled


def _compile(
    point: Point, built: Construction, circuit: QuantumCircuit, device: CouplingMap
) -> tuple[QuantumCircuit, QuantumCircuit]:
    placing = _placing(point, built, circuit, device)
    unoptimised = _transpile(circuit, 0, point.seed, coupling_map=device, **placing)
    if point.pipeline == "cancel_first":
        circuit = _transpile(circuit, 1, point.seed)
        placing = _placing(point, built, circuit, device)
    elif point.opt_level == 0:
        return unoptimised, unoptimised
    return unoptimised, _transpile(circuit, point.opt_level, point.seed, coupling_map=device, **placing)


def _placing(point: Point, built: Construction, circuit: QuantumCircuit, device: CouplingMap) -> dict[str, Any]:
    if built.placement is not None:
        return {"initial_layout": list(built.placement), "routing_method": "none"}
    if point.layout == "structured":
        from qbat_exp.compiler.placement import structured_placement

        return {"initial_layout": structured_placement(circuit, device), "routing_method": "sabre"}
    return {"layout_method": "sabre", "routing_method": "sabre"}


def _transpile(circuit: QuantumCircuit, level: int, seed: int | None, **options: Any) -> QuantumCircuit:
    return transpile(
        circuit,
        basis_gates=list(BASIS),
        optimization_level=level,
        seed_transpiler=seed or 0,
        approximation_degree=1.0,
        qubits_initially_zero=False,
        **options,
    )
