"""The gates that the hoisting can see, and which of them commute to the front.

A set of gates is an integer with one bit a gate, lowest first. The window's fixed size keeps the time linear.
"""

from collections import defaultdict
from collections.abc import Iterator

from qbat_exp.sharing.gates import Flip, Other
from qbat_exp.sharing.terms import Step, Term

LOOK_AHEAD = 512


def members(gates: int) -> Iterator[int]:
    """The positions of the set bits, ascending."""
    while gates:
        lowest = gates & -gates
        yield lowest.bit_length() - 1
        gates ^= lowest


class Window:
    def __init__(self, steps: list[Step]) -> None:
        self.steps: list[Step] = []
        self.pending = 0
        self.ready = 0  # pending gates with two controls or more that commute with every earlier pending gate
        self._source = steps
        self._loaded = 0
        self._blockers: list[int] = []
        self._waiting: dict[int, list[int]] = {}
        self._by_controls: dict[tuple[frozenset[Term], bool], int] = {}

    def refill(self) -> bool:
        """Load more gates once half are done. If it does, positions change, and so does each literal's ``users``."""
        if self._loaded == len(self._source) or 2 * self.pending.bit_count() > LOOK_AHEAD:
            return False
        for step in self.steps:
            for literal in step.controls:
                literal.users = 0
        kept = [self.steps[position] for position in members(self.pending)]
        fresh = self._source[self._loaded : self._loaded + LOOK_AHEAD - len(kept)]
        self._loaded += len(fresh)
        self.steps = kept + fresh
        self._index()
        return True

    def ready_twins(self, position: int) -> int:
        """The ready gates of the same kind and with the same controls as this one, itself included."""
        step = self.steps[position]
        assert isinstance(step.gate, Flip)
        return self._by_controls[frozenset(step.controls), step.gate.target is None] & self.ready

    def finish(self, position: int) -> None:
        self.pending &= ~(1 << position)
        self.ready &= self.pending
        for waiter in self._waiting.pop(position, ()):
            self._wait(waiter)

    def _wait(self, position: int) -> None:
        """Watch only the latest gate in the way, which tends to finish last."""
        if blockers := self._blockers[position] & self.pending:
            self._waiting[blockers.bit_length() - 1].append(position)
        else:
            self.ready |= 1 << position

    def _index(self) -> None:
        """Two gates commute if, on each qubit they share, both only read it or both only flip it."""
        self.pending, self.ready = (1 << len(self.steps)) - 1, 0
        self._blockers = [0] * len(self.steps)
        self._waiting, self._by_controls = defaultdict(list), defaultdict(int)
        blocks_reading: dict[int, int] = defaultdict(int)
        blocks_flipping: dict[int, int] = defaultdict(int)
        for position, (gate, controls, _) in enumerate(self.steps):
            bit = 1 << position
            if isinstance(gate, Other):
                for qubit in gate.qubits:
                    blocks_flipping[qubit] |= bit
                for qubit in gate.written:
                    blocks_reading[qubit] |= bit
                continue
            blockers = 0
            for literal in controls:
                blockers |= blocks_reading[literal.qubit]
                blocks_flipping[literal.qubit] |= bit
            if gate.target is not None:
                blockers |= blocks_flipping[gate.target]
                blocks_reading[gate.target] |= bit
            if gate.chain_length >= 2:
                for literal in controls:
                    literal.users |= bit
                self._by_controls[frozenset(controls), gate.target is None] |= bit
                self._blockers[position] = blockers
                self._wait(position)
