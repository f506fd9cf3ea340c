"""An exact proof, for all inputs at once, that a circuit of monomial gates follows its rule.

Each wire holds its value as a binary decision diagram over the inputs, and three more hold the phase in eighths of a
turn. Diagrams are canonical, so the final comparison is an equality.
"""

from cmath import phase as angle_of
from math import pi
from typing import Any

import numpy as np

from qbat_exp.verify.monomial import monomial_gates
from qbat_exp.verify.rules import SameAs
from qbat_exp.verify.task import Task
from qbat_exp.verify.verdict import LimitReached, Limits, Verdict

_MAX_NODES = 20_000


class _FinerPhase(Exception):
    """A phase that is no multiple of pi/4."""


def prove(task: Task, limits: Limits) -> Verdict | None:
    """`passed`, `failed` with a counterexample, or `inconclusive`. None if the circuit has other kinds of gate."""
    gates = monomial_gates(task.circuit)
    if gates is None:
        return None
    manager = _manager()
    manager.declare(*(f"q{qubit}" for qubit in task.free))
    inputs = [manager.var(f"q{q}") if q in task.free else manager.false for q in range(len(task.start))]
    wires = [inputs[qubit] for qubit in np.argsort(task.start)]
    expected = list(inputs)
    eighths = [manager.false] * 3

    def run(step: Any, values: list[Any], sign: int, touched: Any) -> None:
        for condition, phase in step(values):
            _add(eighths, condition, sign * _in_eighths(phase))
        if max(value.dag_size for value in (*eighths, *(values[wire] for wire in touched))) > _MAX_NODES:
            raise LimitReached(f"a decision diagram grew past {_MAX_NODES} nodes")
        limits.check_clock()

    try:
        for gate in gates:
            run(gate.apply, wires, 1, gate.targets)
        if isinstance(task.rule, SameAs):
            for gate in task.rule.gates:
                run(gate.apply, expected, -1, gate.targets)
        else:
            run(task.rule, expected, -1, ())
    except _FinerPhase:
        return None
    except LimitReached as limit:
        return Verdict("inconclusive", method="bdd_proof", detail=str(limit))

    def example(condition: Any) -> str:
        chosen = manager.pick(condition)
        return task.describe(np.array([chosen.get(f"q{qubit}", False) for qubit in range(len(inputs))]))

    for qubit, wire in enumerate(task.end):
        if wires[wire] != expected[qubit]:
            what = f"qubit {qubit} is wrong" if qubit in task.data else f"qubit {qubit}, beyond the data, is wrong"
            return Verdict("failed", 1.0, "bdd_proof", f"on input {example(_xor(wires[wire], expected[qubit]))} {what}")
    return _phase_verdict(manager, eighths, example)


def _phase_verdict(manager: Any, eighths: list[Any], example: Any) -> Verdict:
    reached = {}
    for value in range(8):
        where = manager.true
        for k, bit in enumerate(eighths):
            where &= bit if value >> k & 1 else ~bit
        if where != manager.false:
            reached[value] = where
    if len(reached) == 1:
        return Verdict("passed", 0.0, "bdd_proof")
    infidelity, a, b = max((np.sin((a - b) * pi / 8) ** 2, a, b) for a in reached for b in reached)
    detail = f"inputs {example(reached[a])} and {example(reached[b])} differ in phase by {abs(a - b) * pi / 4:.3g} rad"
    return Verdict("failed", float(infidelity), "bdd_proof", detail)


def _manager() -> Any:
    try:
        from dd.cudd import BDD

        manager = BDD(memory_estimate=2**26, initial_cache_size=2**14)
    except ImportError:  # dd's wheels bring CUDD on Linux only
        from dd.autoref import BDD

        manager = BDD()
    manager.configure(reordering=False)
    return manager


def _in_eighths(phase: complex) -> int:
    eighths = angle_of(phase) * 4 / pi
    if abs(eighths - round(eighths)) > 1e-12:
        raise _FinerPhase
    return round(eighths)


def _xor(a: Any, b: Any) -> Any:
    return a.bdd.apply("xor", a, b)


def _add(eighths: list[Any], condition: Any, amount: int) -> None:
    """Add `amount` modulo 8 where `condition` holds."""
    for lowest in range(3):
        if amount % 8 >> lowest & 1:
            carry = condition
            for k in range(lowest, 3):
                eighths[k], carry = _xor(eighths[k], carry), eighths[k] & carry
