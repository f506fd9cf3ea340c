"""Halve the cost of a Toffoli that a later one undoes, as in the carries of an adder.

RCCX is a Toffoli times a phase that depends on its three input bits, and is its own inverse. If a second Toffoli
meets the same two control bits and the bit that the first one produced, both can be RCCX: on every computational
path the two phases cancel, whatever happens in between.
"""

from collections.abc import Iterable, Sequence
from itertools import count

from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import RCCXGate

from qbat_exp.sharing.gates import Flip, Other
from qbat_exp.sharing.writer import Named

# A bit is an XOR of atoms: the constant 1, unknown bits, and products of bits. Equal sets are equal bits.
_Bit = frozenset[int]
_ONE: _Bit = frozenset([0])
_MAX_ATOMS = 32  # a longer sum becomes an unknown bit, which keeps the time linear
_FLIPPING = frozenset({"x", "cx", "ccx", "rccx", "mcx"})
_DIAGONAL = frozenset({"z", "cz", "ccz", "s", "sdg"})
_RCCX = CircuitInstruction(RCCXGate())


class _Bits:
    """The value of each qubit along a circuit, and the Toffolis that nothing has undone yet."""

    def __init__(self, width: int) -> None:
        self._unknown = (frozenset([atom]) for atom in count(1))
        self.of = [next(self._unknown) for _ in range(width)]
        self._products: dict[frozenset[_Bit], _Bit] = {}
        self._unpaired: dict[tuple[_Bit, _Bit, _Bit], int] = {}

    def follow(self, gate: Other) -> None:
        if gate.instruction.name == "rccx" and gate.instruction.is_standard_gate():
            self.flip([self.of[qubit] for qubit in gate.qubits[:2]], gate.qubits[2])
        else:
            self.forget(gate.written)

    def forget(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            self.of[qubit] = next(self._unknown)

    def flip(self, controls: list[_Bit], target: int) -> None:
        if len(controls) < 2:
            change = controls[0] if controls else _ONE
        else:
            factors = frozenset(controls)
            change = self._products[factors] = self._products.get(factors) or next(self._unknown)
        after = self.of[target] ^ change
        self.of[target] = after if len(after) <= _MAX_ATOMS else next(self._unknown)

    def toffoli(self, controls: list[_Bit], target: int, position: int) -> tuple[int, bool] | None:
        """The position of the Toffoli that this one undoes, and whether that has its controls the other way round."""
        before = self.of[target]
        self.flip(controls, target)
        for swapped in (False, True):
            if (partner := self._unpaired.pop((controls[swapped], controls[not swapped], before), None)) is not None:
                return partner, swapped
        self._unpaired[controls[0], controls[1], self.of[target]] = position
        return None


def relax_given_pairs(gates: list[Flip | Other], width: int) -> list[Flip | Other]:
    """Before hoisting, which would spend 7 CX on a Toffoli that can have 3, and hide its partner."""
    bits = _Bits(width)
    relaxed: dict[int, list[Flip | Other]] = {}
    last_read = [-1] * width
    for position, gate in enumerate(gates):
        if isinstance(gate, Other):
            bits.follow(gate)
            read: Sequence[int] = gate.qubits
        else:
            read = [qubit for qubit, _ in gate.controls]
        for qubit in read:
            last_read[qubit] = position
        if isinstance(gate, Other) or gate.target is None:
            continue
        controls = [bits.of[qubit] if value else bits.of[qubit] ^ _ONE for qubit, value in gate.controls]
        if len(controls) != 2:
            bits.flip(controls, gate.target)
        # If nothing read the target in between, the hoisting may cancel the two altogether.
        elif (found := bits.toffoli(controls, gate.target, position)) and last_read[gate.target] > found[0]:
            relaxed[found[0]] = _as_rccx(gates[found[0]], False)
            relaxed[position] = _as_rccx(gate, found[1])
    return [piece for position, gate in enumerate(gates) for piece in relaxed.get(position, (gate,))]


def _as_rccx(gate: Flip | Other, swapped: bool) -> list[Flip | Other]:
    assert isinstance(gate, Flip) and gate.target is not None
    negations = [Flip((), qubit) for qubit, value in gate.controls if not value]
    qubits = gate.controls[swapped][0], gate.controls[not swapped][0], gate.target
    return [*negations, Other(_RCCX, qubits, (), 2), *negations]


def relax_written_pairs(gates: list[Named | Other], width: int, clean: Iterable[int]) -> None:
    """After hoisting, in place: the last Toffolis of two wide gates can be a pair too."""
    bits = _Bits(width)
    for qubit in clean:
        bits.of[qubit] = frozenset()
    for position, gate in enumerate(gates):
        if isinstance(gate, Other):
            bits.follow(gate)
        elif gate.name in _FLIPPING:
            *on, target = gate.qubits
            controls = [bits.of[qubit] for qubit in on]
            if gate.name != "ccx":
                bits.flip(controls, target)
            elif found := bits.toffoli(controls, target, position):
                partner, swapped = found
                gates[partner] = Named("rccx", gates[partner].qubits)
                gates[position] = Named("rccx", (on[swapped], on[not swapped], target))
        elif gate.name not in _DIAGONAL:
            bits.forget(gate.qubits)
