"""Decide whether a rewrite beats stock Qiskit, whose optimiser sometimes finds a saving that the rewrite has moved."""

from collections.abc import Callable
from itertools import pairwise, takewhile
from operator import eq

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.controlflow import CONTROL_FLOW_OP_NAMES
from qiskit.exceptions import QiskitError

from qbat_exp.sharing.gates import Flip, Other, most_controls
from qbat_exp.sharing.spellings import high_level_names
from qbat_exp.sharing.writer import Named

# A trial compiles the circuit twice, so it has a size limit, in CX before any cancellation.
TRIAL_LIMIT = 3_000
TRIAL_LIMIT_WHEN_SHORT_OF_ANCILLAS = 30_000

_MARGIN = 12  # CX that a peephole optimisation may find in even the smallest circuit
_CX_OF_NAME = {"cx": 1, "cz": 1, "rccx": 3, "ccx": 6, "ccz": 6}


def beats_stock(
    given: list[Flip | Other], written: list[Named | Other], ancillas: int, trial: Callable[[], bool | None]
) -> bool:
    """Count gates where that settles it. Otherwise ask ``trial``, which answers None if it cannot tell."""
    stock, ours = sum(map(_cx, given)), sum(map(_cx, written))
    short = ancillas < most_controls(given) - 2
    # Qiskit takes an ancilla as dirty once the rewrite has used it, which can cost the gates that it still synthesises.
    competing = any(map(_is_high_level, given))
    if not competing and (ancillas or not short) and ours <= 0.9 * (stock - _cancellable(given)) - _MARGIN:
        return True
    affordable = competing or stock <= (TRIAL_LIMIT_WHEN_SHORT_OF_ANCILLAS if short else TRIAL_LIMIT)
    if affordable and (verdict := trial()) is not None:
        return verdict
    # With few ancillas the saving comes from the order of controls, and only shows after cancellation.
    return ours < stock or (short and ancillas > 0)


def compiles_smaller(ours: QuantumCircuit, stock: QuantumCircuit, level: int, initially_zero: bool) -> bool | None:
    """Whether ``ours`` has at most as many CX, on full connectivity."""
    try:
        first, second = (
            transpile(
                circuit,
                basis_gates=["rz", "sx", "x", "cx", *CONTROL_FLOW_OP_NAMES],
                optimization_level=level,
                qubits_initially_zero=initially_zero,
                seed_transpiler=0,
            )
            .count_ops()
            .get("cx", 0)
            for circuit in (ours, stock)
        )
    except QiskitError:  # a gate that only the user's device has
        return None
    return bool(first <= second)


def _cx(gate: Flip | Named | Other) -> int:
    if isinstance(gate, Other):
        return 3 * (gate.instruction.name == "rccx")  # any other is on both sides of the comparison
    if isinstance(gate, Named) and gate.name != "mcx":
        return _CX_OF_NAME.get(gate.name, 0)
    controls = gate.chain_length if isinstance(gate, Flip) else len(gate.qubits) - 1
    return controls if controls < 2 else 6 * controls - 6


def _cancellable(gates: list[Flip | Other]) -> int:
    """What Qiskit may cancel unaided: the links of the chain that neighbouring gates have in common as listed."""
    saved = 0
    for first, second in pairwise(gate for gate in gates if isinstance(gate, Flip) and gate.chain_length >= 2):
        head = sum(takewhile(bool, map(eq, first.controls[:-1], second.controls[:-1])))
        saved += 6 * max(head - 1, 0) + 2 * (first.controls == second.controls)
    return saved


def _is_high_level(gate: Flip | Other) -> bool:
    if isinstance(gate, Flip) or gate.instruction.is_standard_gate():
        return False
    return gate.instruction.name in high_level_names()
