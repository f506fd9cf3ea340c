"""An exact successor laid out for a given device, so that it needs no router."""

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from qbat_exp.circuits.construction import significance
from qbat_exp.circuits.incrementers.native.cells import Placed
from qbat_exp.circuits.incrementers.native.graph import Graph
from qbat_exp.circuits.incrementers.native.routed import routed_incrementer
from qbat_exp.circuits.incrementers.native.tiling import cheapest_tiling
from qbat_exp.circuits.incrementers.native.trees import promising_trees
from qbat_exp.errors import InputError

__all__ = ["native_incrementer"]


def native_incrementer(m: int, direction: str, device: CouplingMap) -> tuple[QuantumCircuit, list[int]]:
    """The successor on m data qubits and the clean ancillas after them, and the site of each qubit.

    Every two-qubit gate lies on an edge, and every qubit ends on the site where it started.

    >>> circuit, sites = native_incrementer(4, "L", CouplingMap.from_line(5))
    >>> circuit.decompose().count_ops()["cx"], sites
    (15, [0, 2, 4, 3, 1])
    """
    graph = Graph(device)
    part = graph.largest_part()
    if len(part) < m:
        raise InputError(
            f"m={m} is too wide for the device: inc_native needs {m} connected sites and it has {len(part)}. "
            "Use a larger device or a smaller m"
        )
    bits = significance(m, direction)
    if m == 1:
        circuit = QuantumCircuit(1)
        circuit.x(0)
        return circuit, part[:1]
    tilings = (cheapest_tiling(graph, tree, m) for tree in promising_trees(graph, max(2 * m - 3, m)))
    best = min(filter(None, tilings), key=lambda tiling: sum(len(cell.cx_pairs) for cell, _ in tiling), default=None)
    return _assemble(bits, best) if best else routed_incrementer(bits, graph, part)


def _assemble(bits: list[int], tiling: list[Placed]) -> tuple[QuantumCircuit, list[int]]:
    first_carry = tiling[0][1][0]
    data_sites = [first_carry, *(sites[wire] for cell, sites in tiling for wire in cell.bits)]
    ancilla_sites = sorted({site for _, sites in tiling for site in sites}.difference(data_sites))
    qubit_at = dict(zip(data_sites, bits, strict=True))
    qubit_at |= {site: len(bits) + index for index, site in enumerate(ancilla_sites)}

    circuit = QuantumCircuit(len(qubit_at))
    for half, chain in (("up", tiling[:-1]), ("down", tiling[::-1])):
        gates = {cell: cell.gate(half) for cell in {cell for cell, _ in chain}}
        for cell, sites in chain:
            circuit.append(gates[cell], [qubit_at[site] for site in sites])
    circuit.x(bits[0])
    return circuit, sorted(qubit_at, key=qubit_at.__getitem__)
