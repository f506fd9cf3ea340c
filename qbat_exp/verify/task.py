"""One thing to check: a circuit, where its qubits start and end, and the gates that it must equal."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral

from qiskit import QuantumCircuit

from qbat_exp.errors import InputError
from qbat_exp.verify.blocks import Blocks, blocks_of_circuit, unrouted
from qbat_exp.verify.ends import Ends, ends_of
from qbat_exp.verify.gates import SWAP, Gate, gates_of
from qbat_exp.verify.needs import require_verifiable
from qbat_exp.verify.verdict import GaveUp, Limits


class Mismatch(Exception):
    """The circuit's measurements are not those of the source."""


@dataclass(frozen=True)
class Task:
    """Qubits are virtual ones. Those that a layout added come after the circuit's own."""

    circuit: QuantumCircuit
    """Without its resets and measurements."""
    start: list[int]
    """The wire of each qubit at the start."""
    end: list[int]
    source: list[Gate]
    data: list[int]
    """The qubits that the source is about. For a successor, the least significant comes first."""
    free: list[int]
    """The qubits that may start in any state, the data first. The others start in |0>."""
    limits: Limits
    measured: frozenset[int] = field(default_factory=frozenset)
    """Qubits that end in a measurement, so that a phase which depends only on them does not count."""
    reset: frozenset[int] = field(default_factory=frozenset)

    @property
    def width(self) -> int:
        return len(self.start)

    def describe(self, names: Sequence[str]) -> str:
        """A product state in words, qubit 0 first, from the name of each qubit's state."""
        text = "".join(names[qubit] for qubit in sorted(self.data))
        raised = [qubit for qubit in self.free if qubit not in self.data and names[qubit] != "0"]
        return text + (f" (with qubits {raised} at {''.join(names[qubit] for qubit in raised)})" if raised else "")

    @cached_property
    def source_wires(self) -> frozenset[int]:
        return frozenset(wire for gate in self.source for wire in gate.wires)

    @cached_property
    def blocks(self) -> Blocks | None:
        return blocks_of_circuit(self.circuit, self.limits)

    @cached_property
    def gates(self) -> list[Gate]:
        """The circuit on its virtual qubits, each of which ends where it started."""
        if self.blocks is None:
            return self.gates_as_written()
        blocks, qubit_at = unrouted(self.blocks, self._qubit_at_start)
        return blocks.gates() + self._homewards(qubit_at)

    def gates_as_written(self) -> list[Gate]:
        qubit_at = self._qubit_at_start
        return [gate.on(qubit_at) for gate in gates_of(self.circuit, self.limits)] + self._homewards(qubit_at)

    @property
    def _qubit_at_start(self) -> list[int]:
        return sorted(range(self.width), key=self.start.__getitem__)

    def _homewards(self, qubit_at: list[int]) -> list[Gate]:
        holder, swaps = [qubit_at[wire] for wire in self.end], []
        for qubit in range(self.width):
            if holder[qubit] != qubit:
                swaps.append(Gate((), (qubit, holder[qubit]), SWAP))
                holder[holder.index(qubit, qubit)] = holder[qubit]
        return swaps


def rule_task(circuit: QuantumCircuit, rule: list[Gate], data: list[int], dirty: Iterable[int], limits: Limits) -> Task:
    """A rule says nothing about classical bits, so any qubit may be measured at the end."""
    start, end = _layout(circuit, len(data))
    free = [*data, *sorted(_qubits("dirty", dirty, len(start)) - set(data))]
    ends = ends_of(circuit)
    if ends.measures_early:
        raise GaveUp("a measurement in the middle of a circuit can be checked only against a source that has it too")
    measured = frozenset(end.index(wire) for wire in ends.measured.values())
    return Task(ends.unitary, start, end, rule, data, free, limits, measured, _reset(ends, start))


def equivalence_task(
    compiled: QuantumCircuit, source: QuantumCircuit, dirty: Iterable[int], clean: Iterable[int], limits: Limits
) -> Task:
    if source.layout is not None:
        raise InputError("the source carries a layout: pass the circuit as it was before transpiling, second")
    require_verifiable(source)
    start, end = _layout(compiled, source.num_qubits)
    dirty, clean = _qubits("dirty", dirty, len(start)), _qubits("clean", clean, len(start))
    if both := sorted(dirty & clean):
        raise InputError(f"qubits {both} are listed as both clean and dirty")
    ours, theirs = ends_of(compiled), ends_of(source)
    _require_same_records(ours, theirs)
    data = list(range(source.num_qubits))
    free = [*(qubit for qubit in data if qubit not in clean | theirs.reset), *sorted(dirty - set(data))]
    copies: list[int] = []
    if ours.measures_early or theirs.measures_early:
        ours, theirs = ends_of(compiled, deferred=True), ends_of(source, deferred=True)
        copies = list(range(len(start), ours.unitary.num_qubits))
    qubit_of = data + copies
    gates = [gate.on(qubit_of) for gate in gates_of(theirs.unitary, limits)]
    # What a bit receives decides which wire holds a measured qubit, whatever the layout says.
    end = end + copies
    for record, wire in theirs.measured.items():
        qubit, other = qubit_of[wire], end.index(ours.measured[record])
        end[qubit], end[other] = end[other], end[qubit]
    measured = frozenset(qubit_of[wire] for wire in theirs.measured.values())
    return Task(ours.unitary, start + copies, end, gates, qubit_of, free, limits, measured, _reset(ours, start))


def _layout(circuit: QuantumCircuit, needed: int) -> tuple[list[int], list[int]]:
    width = circuit.num_qubits
    if needed > width:
        raise InputError(f"the circuit has {width} qubits, fewer than the {needed} that it should act on")
    require_verifiable(circuit)
    if circuit.layout is None:
        return list(range(width)), list(range(width))
    start = circuit.layout.initial_index_layout(filter_ancillas=False)
    end = circuit.layout.final_index_layout(filter_ancillas=False)
    if not sorted(start) == sorted(end) == list(range(width)):
        raise InputError(f"the circuit's layout does not cover its {width} qubits")
    return start, end


def _qubits(key: str, given: Iterable[int], width: int) -> set[int]:
    listed = list(given) if isinstance(given, Iterable) else None
    if listed is None or not all(isinstance(qubit, Integral) and 0 <= qubit < width for qubit in listed):
        raise InputError(f"{key}={listed or given} is not valid: it takes a list of qubits, from 0 to {width - 1}")
    return set(map(int, listed))


def _reset(ends: Ends, start: list[int]) -> frozenset[int]:
    return frozenset(start.index(wire) for wire in ends.reset)


def _require_same_records(ours: Ends, theirs: Ends) -> None:
    for record in sorted(ours.measured.keys() ^ theirs.measured.keys()):
        more, less = ("circuit", "source") if record in ours.measured else ("source", "circuit")
        raise Mismatch(f"the {more} has a measurement into bit {record[0]} that the {less} lacks")
