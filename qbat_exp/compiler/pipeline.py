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
    placing = _placing(point, built, built.circuit, device)
    unoptimised = _transpile(built.circuit, 0, point.seed, coupling_map=device, **placing)
    circuit = built.circuit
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
