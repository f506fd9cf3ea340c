"""Recognise X and Z gates under any controls, inverses and definitions."""

from collections.abc import Collection
from functools import cache
from math import pi

from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    InverseModifier,
    Operation,
    QuantumCircuit,
)
from qiskit.circuit.library import MCMTGate, PhaseGate, XGate, ZGate
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager

from qbat_exp.errors import InputError
from qbat_exp.sharing.gates import Flip

MAX_NESTING = 100

# These have a definition only at the price of a numerical synthesis, and it holds no MCX.
_NUMERICAL = frozenset({"unitary", "isometry", "initialize", "state_preparation", "hamiltonian", "diagonal"})


@cache
def high_level_names() -> frozenset[str]:
    """Names of the operations for which Qiskit chooses a synthesis, often a better one than their definition."""
    return frozenset(HighLevelSynthesisPluginManager().op_names()) - {"mcx"}


def definition_of(operation: Operation, keep: Collection[str], depth: int) -> QuantumCircuit | None:
    name = operation.name
    if name in keep or name in _NUMERICAL or name in high_level_names():
        return None
    if depth >= MAX_NESTING:
        raise InputError(f"gate {name!r} is nested more than {MAX_NESTING} definitions deep, which is the limit")
    return getattr(operation, "definition", None)


def as_flips(operation: Operation, qubits: tuple[int, ...], keep: Collection[str], depth: int) -> list[Flip] | None:
    """X, Z and their controlled or inverted forms. Types decide, since a user's gate can have any name."""
    if isinstance(operation, XGate):
        return [Flip((), qubits[0])]
    if isinstance(operation, ZGate) or (isinstance(operation, PhaseGate) and operation.params[0] in (pi, -pi)):
        return [Flip(((qubits[0], True),), None)]
    if isinstance(operation, ControlledGate):
        count, base = operation.num_ctrl_qubits, operation.base_gate
        if isinstance(operation, MCMTGate):
            targets: list[tuple[int, ...]] = [(qubit,) for qubit in qubits[count:]]
        elif len(qubits) == count + base.num_qubits:
            targets = [qubits[count:]]
        else:
            return None
        flips: list[Flip] = []
        for target in targets:
            if (inner := _only_flips(base, target, keep, depth)) is None:
                return None
            flips += _controlled(inner, qubits[:count], operation.ctrl_state)
        return flips
    if isinstance(operation, AnnotatedOperation):
        return _annotated(operation, qubits, keep, depth)
    return None


def _only_flips(operation: Operation, qubits: tuple[int, ...], keep: Collection[str], depth: int) -> list[Flip] | None:
    """The operation as flips and nothing else: such a list can be controlled or inverted flip by flip."""
    if (flips := as_flips(operation, qubits, keep, depth + 1)) is not None:
        return flips
    if operation.num_clbits or (definition := definition_of(operation, keep, depth)) is None:
        return None
    if definition.global_phase != 0:
        return None
    index = dict(zip(definition.qubits, qubits, strict=True))
    flips = []
    for instruction in definition.data:
        on = tuple(index[qubit] for qubit in instruction.qubits)
        if (inner := _only_flips(instruction.operation, on, keep, depth + 1)) is None:
            return None
        flips += inner
    return flips


def _annotated(
    operation: AnnotatedOperation, qubits: tuple[int, ...], keep: Collection[str], depth: int
) -> list[Flip] | None:
    start = len(qubits) - operation.base_op.num_qubits
    flips = _only_flips(operation.base_op, qubits[start:], keep, depth)
    if flips is None:
        return None
    for modifier in operation.modifiers:
        if isinstance(modifier, InverseModifier):
            flips = flips[::-1]
        elif isinstance(modifier, ControlModifier):
            # Each modifier puts its controls before the qubits of what it modifies.
            end, start = start, start - modifier.num_ctrl_qubits
            flips = _controlled(flips, qubits[start:end], modifier.ctrl_state)
        else:
            return None
    return flips


def _controlled(flips: list[Flip], qubits: tuple[int, ...], state: int) -> list[Flip]:
    controls = tuple([(qubit, bool(state >> position & 1)) for position, qubit in enumerate(qubits)])
    # A·B·A does nothing without B, so A needs no controls. That covers swaps and negated controls.
    outer = 0
    while 2 * outer + 1 < len(flips) and flips[outer] == flips[-1 - outer]:
        outer += 1
    inner = [Flip(controls + flip.controls, flip.target) for flip in flips[outer : len(flips) - outer]]
    return flips[:outer] + inner + flips[len(flips) - outer :]
