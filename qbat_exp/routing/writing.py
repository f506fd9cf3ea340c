"""Write the circuit that a route stands for, on the device's sites."""

from collections.abc import Iterable
from itertools import pairwise

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import CXGate

from qbat_exp.routing.beam import MEET, STOP, follow
from qbat_exp.routing.gates import Placed
from qbat_exp.routing.search import Route, state_of
from qbat_exp.routing.sites import Sites
from qbat_exp.routing.steps import Steps

_CX = CircuitInstruction(CXGate())


def write_route(steps: Steps, route: Route, sites: Sites, into: QuantumCircuit) -> None:
    """Append the gates to `into`, which has a qubit for each site of the device."""
    writer = _Writer(len(sites.names), route.start.tolist())
    state = state_of(route.start, sites)
    for step, gate, choice in zip(steps.steps, steps.table(), route.choices, strict=True):
        path, stop, meet = follow(state, gate, choice, sites).tolist(), int(choice[STOP]), int(choice[MEET])
        writer.add_all(step.earlier)
        for here, there in (*pairwise(path[: stop + 1]), *pairwise(path[meet:][::-1])):
            writer.exchange(here, there)
        for wire, site in zip(step.pair, (path[stop], path[meet]), strict=True):
            writer.place(wire, site)
        writer.add_all(step.before)
        writer.cx_along(path[stop : meet + 1])
        for wire, gates in step.after.items():
            writer.release(wire, gates)
    writer.close(steps.closing)
    qubits = [into.qubits[name] for name in sites.names.tolist()]
    for instruction, on in filter(None, writer.gates):
        # Qiskit's documented fast path: the checks of `append` would take longer than the rest of the writing.
        into._append(instruction.replace(qubits=[qubits[site] for site in on]))


class _Writer:
    def __init__(self, count: int, start: list[int]) -> None:
        self.gates: list[tuple[CircuitInstruction, tuple[int, ...]] | None] = []
        self._site_of = {wire: site for wire, site in enumerate(start) if site >= 0}
        self._wire_on = {site: wire for wire, site in self._site_of.items()}
        self._latest = [-1] * count
        # A released site's way back to |0> is put off, so that a swap can still merge with its last CX.
        self._owed: list[list[Placed]] = [[] for _ in range(count)]

    def place(self, wire: int, site: int) -> None:
        self._settle(site)
        self._site_of[wire], self._wire_on[site] = site, wire

    def release(self, wire: int, gates: list[Placed]) -> None:
        site = self._site_of.pop(wire)
        del self._wire_on[site]
        self._owed[site] = gates

    def add_all(self, gates: Iterable[Placed]) -> None:
        for instruction, wires in gates:
            self._add(instruction, *[self._site_of[wire] for wire in wires])

    def exchange(self, here: int, there: int) -> None:
        latest = self._latest[here]
        last = self.gates[latest] if latest >= 0 and latest == self._latest[there] else None
        if last is not None and last[0] is _CX:  # a swap's first CX undoes it
            self.gates[latest] = None
            control, target = last[1]
            self._cx((target, control), (control, target))
            self._owed[here], self._owed[there] = self._owed[there], self._owed[here]
        elif here in self._wire_on and there in self._wire_on:
            self._cx((here, there), (there, here), (here, there))
        else:
            full, clean = (here, there) if here in self._wire_on else (there, here)
            self._settle(here)
            self._settle(there)
            self._cx((full, clean), (clean, full))
        moved = {new: self._wire_on.pop(old) for old, new in ((here, there), (there, here)) if old in self._wire_on}
        self._wire_on |= moved
        self._site_of |= {wire: site for site, wire in moved.items()}

    def cx_along(self, path: list[int]) -> None:
        *copies, last = pairwise(path)
        if copies and path[1] in self._wire_on:
            self._cx(*copies, last, *copies, last)
        else:
            for site in path[1:-1]:
                self._settle(site)
            self._cx(*copies, last, *reversed(copies))

    def close(self, closing: list[Placed]) -> None:
        for site in range(len(self._owed)):
            self._settle(site)
        # Gates on an ancilla that no CX followed still make a global phase.
        clean = (site for site in range(len(self._owed)) if site not in self._wire_on)
        for wire in sorted({wire for gate in closing for wire in gate.wires}.difference(self._site_of)):
            self.place(wire, next(clean))
        self.add_all(closing)

    def _settle(self, site: int) -> None:
        for gate in self._owed[site]:
            self._add(gate.instruction, site)
        self._owed[site] = []

    def _cx(self, *pairs: tuple[int, int]) -> None:
        for pair in pairs:
            self._add(_CX, *pair)

    def _add(self, instruction: CircuitInstruction, *sites: int) -> None:
        for site in sites:
            self._latest[site] = len(self.gates)
        self.gates.append((instruction, sites))
