"""Keep partial products of controls alive from gate to gate.

This generalises the hoisting of Wei-Chang Yeh, "Shared-End-First Ancilla-Chain Ordering for Nested
Multi-Controlled Cascades", section VI-B, from one cascade to any circuit.
"""

from collections.abc import Sequence

from qbat_exp.sharing.chains import choose_terms
from qbat_exp.sharing.fallback import ancillas_wanted, mcx_on_ancillas
from qbat_exp.sharing.gates import Flip, Other
from qbat_exp.sharing.products import Products
from qbat_exp.sharing.terms import Step, Term, name_values
from qbat_exp.sharing.window import Window, members
from qbat_exp.sharing.writer import Named, Writer, controlled_x, controlled_z


def hoist(gates: list[Flip | Other], width: int, ancillas: Sequence[int]) -> list[Named | Other]:
    """Equivalent gates, given that the ``ancillas`` start clean. They also end clean."""
    steps, inverted = name_values(gates, width)
    writer = Writer(width)
    _Hoister(steps, ancillas, writer).run()
    for qubit, parity in enumerate(inverted):
        writer.set_polarity(qubit, parity)
    return writer.gates


class _Hoister:
    def __init__(self, steps: list[Step], ancillas: Sequence[int], writer: Writer) -> None:
        self.writer = writer
        self.window = Window(steps)
        self.products = Products(ancillas, self.window, writer)

    def run(self) -> None:
        window = self.window
        while True:
            if window.refill():
                self.products.recount_users()
            if not window.pending:
                break
            choice = self._best_gates()
            position = (choice & -choice).bit_length() - 1
            if window.ready >> position & 1:
                self._write_multi_controlled(position)
            else:
                self._write_unchanged(window.steps[position])
                window.finish(position)
        self.products.release_all()

    def _best_gates(self) -> int:
        """Gates that gain most from the live products. Without any, the circuit keeps its own order.

        A literal that is already multiplied in scores 4. A product that converts cheaply adds 1, or 2 if by one CX.
        """
        ready = self.window.ready
        best, best_score = self.window.pending, 0
        for product in self.products.live if ready else ():
            size = 4 * len(product.literals)
            if size < best_score:
                continue
            if product.users & ready:
                best, best_score = product.users & ready, size
                continue
            for kept, replaced in (product.factors, product.factors[::-1]):
                if relatives := kept.users & ready:
                    score = 4 * (len(kept.literals) or 1) + 1
                    if replaced.opposite and replaced.opposite.users & relatives:
                        relatives, score = replaced.opposite.users & relatives, score + 1
                    if score > best_score:
                        best, best_score = relatives, score
        return best

    def _write_unchanged(self, step: Step) -> None:
        gate, writer = step.gate, self.writer
        if isinstance(gate, Other):
            for qubit in gate.written:
                self.products.release_readers_of(qubit)
            for qubit, parity in zip(gate.qubits, step.inverted, strict=True):
                writer.set_polarity(qubit, parity)
            writer.gates.append(gate)
        elif gate.target is None:
            self._write_phase(step.controls, 0)
        else:
            self._write_flips(step.controls, [gate.target], 0)

    def _write_multi_controlled(self, position: int) -> None:
        twins = self.window.ready_twins(position)
        odd: dict[int | None, bool] = {}
        for twin in members(twins):
            gate = self.window.steps[twin].gate
            assert isinstance(gate, Flip)
            odd[gate.target] = not odd.get(gate.target)
        targets = [target for target in odd if odd[target]]
        if targets:
            bit = 1 << position
            terms = choose_terms(self.window.steps[position].controls, bit, twins, self.products, self.window)
            if targets == [None]:
                self._write_phase(self._shorten(terms[:-1], bit, twins, 1) + terms[-1:], bit)
            else:
                terms = self._shorten(terms, bit, twins, len(targets))
                self._write_flips(terms, [target for target in targets if target is not None], bit)
        for twin in members(twins):
            self.window.finish(twin)

    def _shorten(self, terms: list[Term], gate: int, twins: int, target_count: int) -> list[Term]:
        """Multiply terms from the head on, as far as the ancillas go and as far as it pays."""
        room = self.products.room_for(gate)
        # If the chain does not fit, Qiskit's synthesis of the rest needs some of the ancillas.
        count = len(terms) - 2 if room >= len(terms) - 2 else room - ancillas_wanted(len(terms) - room)
        if 0 <= count < room and count == len(terms) - 2:
            head = self._chain(terms[:-1], gate)
            if self._pays_to_keep(head, terms[-1], twins, target_count):
                return [self.products.multiply(head, terms[-1], gate)]
            return [head, terms[-1]]
        if count <= 0:
            return terms
        return [self._chain(terms[: count + 1], gate), *terms[count + 1 :]]

    def _chain(self, terms: list[Term], gate: int) -> Term:
        head = terms[0]
        for term in terms[1:]:
            head = self.products.multiply(head, term, gate)
        return head

    def _pays_to_keep(self, head: Term, last: Term, twins: int, target_count: int) -> bool:
        """A Toffoli on the target costs 6 CX. The full product and a CX cost 7, so something must come of it."""
        others = self.window.pending & ~twins & head.users
        if target_count > 1 or others & last.users or self.products.spent_relative(head, last):
            return True
        if last.opposite and others & last.opposite.users:
            return True
        return bool(head.factors and others & self.window.ready)

    def _write_flips(self, terms: Sequence[Term], targets: list[int], gate: int) -> None:
        for target in targets:
            self.products.release_readers_of(target)
        if len(terms) == 1:
            for target in targets:
                self.writer.add("cx", self.writer.wire(terms[0]), target)
            return
        # Whatever flips the first target between two CX gates flips the other target too.
        fan_out = [Named("cx", (targets[0], target)) for target in targets[1:]]
        core = self._mcx(terms, targets[0], gate)
        self.writer.gates += fan_out + core + fan_out

    def _write_phase(self, terms: Sequence[Term], gate: int) -> None:
        if len(terms) <= 3:
            self.writer.gates.append(controlled_z([self.writer.wire(term) for term in terms]))
        else:
            core = self._mcx(terms[:-1], terms[-1].qubit, gate)
            hadamard = Named("h", (self.writer.wire(terms[-1]),))
            self.writer.gates += [hadamard, *core, hadamard]

    def _mcx(self, terms: Sequence[Term], target: int, gate: int) -> list[Named]:
        if len(terms) == 2 or not self.products.budget:
            return [controlled_x([*map(self.writer.wire, terms), target])]
        count = min(ancillas_wanted(len(terms)), self.products.room_for(gate))
        ancillas = self.products.clean_ancillas(gate, count)
        return mcx_on_ancillas([*map(self.writer.wire, terms)], target, ancillas)
