"""The compile protocol of the paper's section III-D."""

from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

from qbat_exp.routing.placement import structured_placement

BASIS = ("rz", "sx", "x", "cx")


@dataclass(frozen=True)
class Pipeline:
    device: CouplingMap
    level: int = 3
    seed: int = 0
    layout: str | tuple[int, ...] | None = "sabre"
    """`sabre`, `structured`, or the site of each qubit of a circuit that needs no router."""
    cancel_first: bool = False

    def compile_pair(self, circuit: QuantumCircuit) -> tuple[QuantumCircuit, QuantumCircuit]:
        """The circuit at level 0, and at the pipeline's level."""
        placing = self._placing(circuit)
        unoptimised = _transpile(circuit, 0, self.seed, coupling_map=self.device, **placing)
        if self.cancel_first:
            circuit = _transpile(circuit, 1, self.seed)
            placing = self._placing(circuit)
        elif self.level == 0:
            return unoptimised, unoptimised
        return unoptimised, _transpile(circuit, self.level, self.seed, coupling_map=self.device, **placing)

    def compile_mirrored(self, circuit: QuantumCircuit, m: int) -> tuple[QuantumCircuit, QuantumCircuit]:
        """Hand Qiskit the first m qubits in reverse, and put the renumbering into the layout.

        Two-qubit resynthesis favours the lower-numbered qubit, which alone makes mirror images differ by four in depth.
        """
        width = circuit.num_qubits
        mirrored = QuantumCircuit(width).compose(circuit, [*reversed(range(m)), *range(m, width)])
        unoptimised, compiled = self.compile_pair(mirrored)
        for each in (compiled,) if compiled is unoptimised else (unoptimised, compiled):
            for low in range(m // 2):
                each.layout.initial_layout.swap(mirrored.qubits[low], mirrored.qubits[m - 1 - low])
        return unoptimised, compiled

    def _placing(self, circuit: QuantumCircuit) -> dict[str, Any]:
        if isinstance(self.layout, tuple):
            return {"initial_layout": list(self.layout), "routing_method": "none"}
        if self.layout == "structured":
            return {"initial_layout": structured_placement(circuit, self.device), "routing_method": "sabre"}
        return {"layout_method": "sabre", "routing_method": "sabre"}


def _transpile(circuit: QuantumCircuit, level: int, seed: int, **options: Any) -> QuantumCircuit:
    return transpile(
        circuit,
        basis_gates=list(BASIS),
        optimization_level=level,
        seed_transpiler=seed,
        approximation_degree=1.0,
        qubits_initially_zero=False,
        **options,
    )
