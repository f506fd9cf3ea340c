"""The whole rewrite, on ancillas that it adds or on idle qubits of the circuit."""

from collections.abc import Collection, Sequence
from functools import cache, partial
from numbers import Integral

from qiskit.circuit import ParameterExpression, QuantumCircuit

from qbat_exp.errors import InputError
from qbat_exp.sharing.fallback import default_synthesis
from qbat_exp.sharing.flatten import flatten
from qbat_exp.sharing.gates import Flip, Other, most_controls
from qbat_exp.sharing.hoist import hoist
from qbat_exp.sharing.inverses import without_inverse_pairs
from qbat_exp.sharing.judging import beats_stock, compiles_smaller
from qbat_exp.sharing.pairs import relax_given_pairs, relax_written_pairs
from qbat_exp.sharing.writer import Named, append_gates, empty_with_ancillas


def share_controls(circuit: QuantumCircuit, ancillas: int | None = None) -> QuantumCircuit:
    """An equivalent circuit in which multi-controlled X and Z gates share the products of their controls.

    At most ``ancillas`` qubits are added after the circuit's own; None allows as many as are useful. They must
    start in |0> and they end in |0>. The result is exact on every input, global phase included.

    >>> circuit = QuantumCircuit(6)
    >>> _ = circuit.mcx([0, 1, 2, 3], 4)
    >>> _ = circuit.mcx([3, 2, 1, 0], 5)
    >>> dict(share_controls(circuit).count_ops())
    {'rccx': 6, 'cx': 2}
    """
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"share_controls needs a QuantumCircuit, not {type(circuit).__name__}")
    if ancillas is not None and (isinstance(ancillas, bool) or not isinstance(ancillas, Integral) or ancillas < 0):
        raise InputError(f"ancillas={ancillas!r} must be a whole number from 0, or None")
    gates, phase = flatten(circuit)
    widest = most_controls(gates)
    if widest < 2:
        return circuit.copy()
    gates = without_inverse_pairs(gates)
    own, useful = circuit.num_qubits, _useful_ancillas(gates)
    budget = useful if ancillas is None else min(int(ancillas), useful)
    written = _rewrite(gates, own + budget, range(own, own + budget))
    used = 1 + max((max(gate.qubits) for gate in written if isinstance(gate, Named)), default=0) - own
    shared = _as_circuit(written, phase, circuit, used)
    untouched = {gate.instruction.name for gate in gates if isinstance(gate, Other)}
    # Qiskit's default choice for an MCX never takes more than two clean ancillas.
    stock = cache(partial(default_synthesis, circuit, min(budget, widest - 2, 2), untouched))
    wins = beats_stock(gates, written, budget, lambda: compiles_smaller(shared, stock(), 3, initially_zero=False))
    return shared if wins else stock()


def share_on_idle_qubits(
    circuit: QuantumCircuit, idle: Sequence[int], keep: Collection[str], level: int
) -> QuantumCircuit:
    """The same on the circuit's own ``idle`` qubits, leaving the wrapped gates named in ``keep`` closed.

    Returns ``circuit`` itself where ``transpile`` at this optimisation ``level`` does better on that.
    """
    gates, phase = flatten(circuit, keep)
    if most_controls(gates) < 2:
        return circuit
    gates = without_inverse_pairs(gates)
    ancillas = idle[: _useful_ancillas(gates)]
    written = _rewrite(gates, circuit.num_qubits, ancillas)
    shared = _as_circuit(written, phase, circuit, 0)
    trial = partial(compiles_smaller, shared, circuit, level, initially_zero=True)
    return shared if beats_stock(gates, written, len(ancillas), trial) else circuit


def _as_circuit(
    gates: list[Named | Other], phase: float | ParameterExpression, like: QuantumCircuit, ancillas: int
) -> QuantumCircuit:
    circuit = empty_with_ancillas(like, ancillas)
    circuit.global_phase = phase
    append_gates(circuit, gates)
    return circuit


def _rewrite(gates: list[Flip | Other], width: int, ancillas: Sequence[int]) -> list[Named | Other]:
    written = hoist(relax_given_pairs(gates, width), width, ancillas)
    relax_written_pairs(written, width, ancillas)
    return written


def _useful_ancillas(gates: list[Flip | Other]) -> int:
    """Room for two chains of the widest gate. More seldom saves a CX, and every live product slows the search."""
    return 2 * max(most_controls(gates) - 1, 0)
