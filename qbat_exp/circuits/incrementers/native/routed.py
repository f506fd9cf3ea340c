"""The last resort, for a device too tight or too bushy for cells: few ancillas, and swaps that are undone."""

from collections.abc import Sequence
from itertools import pairwise

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qbat_exp.circuits.incrementers.fourier import fourier_incrementer
from qbat_exp.circuits.incrementers.low_ancilla import borrowing_incrementer
from qbat_exp.circuits.incrementers.native.graph import Graph


def routed_incrementer(bits: Sequence[int], graph: Graph, part: list[int]) -> tuple[QuantumCircuit, list[int]]:
    """The successor and its sites, within a connected part that is listed depth first."""
    m, spare = len(bits), len(part) - len(bits)
    if spare:
        logical = borrowing_incrementer(bits, ancillas=spare, stride=-(-(m - 3) // spare))
    else:  # from four bits on the successor is an odd permutation, which Clifford+T cannot make without an ancilla
        logical = fourier_incrementer(bits, m)
    gates = [(gate.operation, [logical.find_bit(qubit).index for qubit in gate.qubits]) for gate in logical.data]
    row = _row(bits, [qubits for _, qubits in gates])
    router = _Router(graph, dict(zip(row, part, strict=False)))
    for operation, qubits in gates:
        router.apply(operation, qubits)
    router.return_home()
    return router.circuit, [router.home[qubit] for qubit in range(logical.num_qubits)]


def _row(bits: Sequence[int], gates: list[list[int]]) -> list[int]:
    """The bits in order, with each ancilla after the highest bit that is in use when it is first written."""
    rank = {qubit: (position, 0) for position, qubit in enumerate(bits)}
    highest = 0
    for qubits in gates:
        highest = max([highest, *(rank[qubit][0] for qubit in qubits if qubit in rank)])
        rank |= {qubit: (highest, 1) for qubit in qubits if qubit not in rank}
    return sorted(rank, key=rank.__getitem__)


class _Router:
    """Wire i of the circuit is the home site of qubit i, whichever qubit is there at the time."""

    def __init__(self, graph: Graph, home: dict[int, int]) -> None:
        self.graph = graph
        self.home = home
        self.wire = {site: qubit for qubit, site in home.items()}
        self.site_of = dict(home)
        self.qubit_at = dict(self.wire)
        self.circuit = QuantumCircuit(len(home))

    def apply(self, operation: Gate, qubits: list[int]) -> None:
        self._gather(qubits)
        if len(qubits) == 3:
            self._centre(qubits[-1], qubits[:-1])
            operation = _through_target(operation)
        self.circuit.append(operation, [self.wire[self.site_of[qubit]] for qubit in qubits])

    def return_home(self) -> None:
        unsettled = dict(self.wire)
        while unsettled:
            site, qubit = next(reversed(unsettled.items()))  # the last site goes first, so the rest stay connected
            self._walk(self.graph.shortest_path(self.site_of[qubit], [site], unsettled))
            del unsettled[site]

    def _gather(self, qubits: list[int]) -> None:
        """Bring the qubits onto connected sites, around the one that is nearest to the others."""
        hub = min(qubits, key=lambda qubit: sum(len(self._path(qubit, [other])) for other in qubits))
        gathered = [hub]
        for qubit in qubits:
            if qubit != hub:
                self._walk(self._path(qubit, gathered)[:-1])
                gathered.append(qubit)

    def _centre(self, target: int, controls: list[int]) -> None:
        for near, far in (controls, controls[::-1]):
            if len(self._path(target, [far])) > 2:
                self._walk([self.site_of[target], self.site_of[near]])

    def _path(self, qubit: int, others: list[int]) -> list[int]:
        return self.graph.shortest_path(self.site_of[qubit], [self.site_of[other] for other in others], self.wire)

    def _walk(self, path: list[int]) -> None:
        for a, b in pairwise(path):
            self.circuit.swap(self.wire[a], self.wire[b])
            self.qubit_at[a], self.qubit_at[b] = self.qubit_at[b], self.qubit_at[a]
            self.site_of[self.qubit_at[a]], self.site_of[self.qubit_at[b]] = a, b


def _through_target(gate: Gate) -> Gate:
    """The gate without a CX between its two controls. Only the exact Toffoli gate has any."""
    if gate.name != "ccx":
        return gate
    circuit = QuantumCircuit(3, name="ccx_through_target")
    for part in gate.definition.data:
        wires = [gate.definition.find_bit(qubit).index for qubit in part.qubits]
        if sorted(wires) == [0, 1]:
            circuit.cx([wires[0], 2] * 2, [2, wires[1]] * 2)
        else:
            circuit.append(part.operation, wires)
    return circuit.to_gate()
