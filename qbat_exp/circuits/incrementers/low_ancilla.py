"""An incrementer of linear cost on about log2(m) ancillas.

After Khattar and Gidney, "Rise of conditionally clean ancillae for efficient quantum circuit constructions". Where a
carry is 1, so is every qubit that went into it. Those qubits can hold the next partial products, because what they
hold where the carry is 0 flips nothing. The stock of them doubles with each clean ancilla.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qbat_exp.circuits.construction import significance


class _Merge(NamedTuple):
    qubits: tuple[int, int, int]
    """Two factors of a carry, and the qubit that takes their product."""
    borrowed: bool


class _Rung(NamedTuple):
    merges: list[_Merge]
    factors: tuple[int, ...]
    """The qubits whose AND, after the merges, is the carry into the next bit."""


def low_ancilla_incrementer(m: int, direction: str) -> QuantumCircuit:
    """The successor on m data qubits, followed by at most log2(m) clean ancillas.

    >>> low_ancilla_incrementer(30, "L").num_qubits
    34
    """
    bits = significance(m, direction)
    fewest = _clean_merges(_ladder(bits, m, stride=m))
    # Even batches cost no more, and keep the proof's decision diagrams small: each borrowed qubit doubles them.
    stride = bisect_left(range(m), True, key=lambda stride: _clean_merges(_ladder(bits, m, stride)) <= fewest)
    return borrowing_incrementer(bits, fewest, stride)


def borrowing_incrementer(bits: Sequence[int], ancillas: int, stride: int) -> QuantumCircuit:
    """The successor on at most `ancillas` clean ancillas. From four bits on it needs one.

    It takes a new one every `stride` bits, or sooner if it has nothing left to borrow.
    """
    rungs = list(_ladder(bits, ancillas, stride))
    circuit = QuantumCircuit(len(bits) + _clean_merges(rungs))
    for merge in (merge for rung in rungs for merge in rung.merges):
        if merge.borrowed:
            circuit.x(merge.qubits[-1])
        circuit.rccx(*merge.qubits)

    # Ry(-pi) flips a bit for 4 CX in place of 6, but gives -1 where a carry stops. Over a run of bits that is the
    # sign of the carry into the run times the sign of the carry out of it, so a Z on each of the two repairs it.
    half_turn = _controlled_half_turn()
    in_run = False
    for position, (merges, factors) in reversed(list(enumerate(rungs, start=1))):
        bit = bits[position]
        if len(factors) > 2:
            nearest = sorted(enumerate(bits), key=lambda entry: abs(entry[0] - position))
            _add_product(circuit, factors, bit, [qubit for _, qubit in nearest[1:] if qubit not in factors])
        elif not in_run:
            in_run = True
            (circuit.cz if len(factors) == 2 else circuit.z)(*factors)
            circuit.mcx(list(factors), bit)
        elif len(factors) == 2:
            circuit.append(half_turn, [*factors, bit])
        else:
            circuit.cy(factors[0], bit)
            circuit.s(factors[0])
        for merge in reversed(merges):
            circuit.rccx(*merge.qubits)
            if merge.borrowed:
                circuit.x(merge.qubits[-1])
    if in_run:
        circuit.z(bits[0])
    circuit.x(bits[0])
    return circuit


def _ladder(bits: Sequence[int], ancillas: int, stride: int) -> Iterator[_Rung]:
    clean = list(range(len(bits), len(bits) + ancillas))
    factors: list[int] = []
    implied: dict[int, int] = {}  # a spent qubit is 1 wherever this many leading factors are

    def lender(leading: int) -> int | None:
        return next((qubit for qubit in reversed(implied) if implied[qubit] <= leading), None)

    def merge_into(product: int) -> _Merge:
        merge = _Merge((factors[-2], factors[-1], product), implied.pop(product, None) is not None)
        factors[-2:] = [product]
        implied.update({qubit: min(leading, len(factors)) for qubit, leading in implied.items()})
        implied.update(dict.fromkeys(merge.qubits[:2], len(factors)))
        return merge

    due = 1
    for position, bit in enumerate(bits[:-1]):
        factors.append(bit)
        merges = []
        if (product := lender(len(factors) - 2)) is not None:
            merges.append(merge_into(product))
        if clean and len(factors) == 2 and position < len(bits) - 2 and (position >= due or lender(1) is None):
            merges.append(merge_into(clean.pop(0)))
            due = position + stride
        yield _Rung(merges, tuple(factors))


def _clean_merges(rungs: Iterable[_Rung]) -> int:
    return sum(not merge.borrowed for rung in rungs for merge in rung.merges)


def _controlled_half_turn() -> Gate:
    """Ry(-pi) on qubit 2 where qubits 0 and 1 are both 1."""
    gate = QuantumCircuit(3, name="cc_half_turn")
    gate.s(2)
    gate.h(2)
    for _ in range(2):
        gate.t(2)
        gate.cx(1, 2)
        gate.tdg(2)
        gate.cx(0, 2)
    gate.h(2)
    gate.sdg(2)
    return gate.to_gate()


def _add_product(circuit: QuantumCircuit, factors: Sequence[int], target: int, idle: list[int]) -> None:
    """An MCX through qubits in any state: Barenco et al., "Elementary gates for quantum computation", Lemma 7.2."""
    dirty = idle[: len(factors) - 2]
    rising = list(zip(factors[1:-1], [factors[0], *dirty[:-1]], dirty, strict=True))
    for _ in range(2):
        circuit.ccx(factors[-1], dirty[-1], target)
        for qubits in rising[:0:-1] + rising:
            circuit.rccx(*qubits)
