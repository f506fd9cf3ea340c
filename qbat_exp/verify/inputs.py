"""The basis inputs that a circuit is tried on. A row is a qubit and a column is an input."""

import numpy as np

from qbat_exp.verify.rules import SameAs
from qbat_exp.verify.task import Task

EXHAUSTIVE_UP_TO = 12
_RANDOM_INPUTS = 2048
_PER_CARRY_LENGTH = 16
_PAIRS_UP_TO = 64
_MOST_AIMED_GATES = 4096


def all_inputs(task: Task) -> np.ndarray:
    inputs = np.zeros((len(task.start), 2 ** len(task.free)), bool)
    for position, qubit in enumerate(task.free):
        inputs[qubit] = np.arange(inputs.shape[1]) >> position & 1
    return inputs


def sampled_inputs(task: Task, seed: int) -> np.ndarray:
    """Inputs that reach what uniform ones miss, in random order, so that any first few are a fair mix."""
    rng = np.random.default_rng(seed)
    width = len(task.data)
    families = [_biased(width, _RANDOM_INPUTS, rng), _few_ones(width), ~_few_ones(width)]
    families.append(_firing(task.rule, width, rng) if isinstance(task.rule, SameAs) else _carries(width, rng))
    data = np.hstack(families)
    inputs = np.zeros((len(task.start), data.shape[1]), bool)
    inputs[task.data] = data
    inputs[task.free[width:]] = _biased(len(task.free) - width, data.shape[1], rng)
    return inputs[:, rng.permutation(inputs.shape[1])]


def _biased(width: int, count: int, rng: np.random.Generator) -> np.ndarray:
    chance_of_one = rng.choice([0.5, 0.5, 0.5, 0.5, 0.1, 0.25, 0.75, 0.9], count)
    return rng.random((width, count)) < chance_of_one


def _few_ones(width: int) -> np.ndarray:
    single = np.eye(width, width + 1, dtype=bool)
    if width > _PAIRS_UP_TO:
        return single
    first, second = np.triu_indices(width, 1)
    return np.hstack([single, single[:, first] | single[:, second]])


def _carries(width: int, rng: np.random.Generator) -> np.ndarray:
    """Every position of the first zero, with zeros, ones and random bits above it."""
    length = np.repeat(np.arange(width + 1), _PER_CARRY_LENGTH)
    above = _biased(width, len(length), rng)
    above[:, 0::_PER_CARRY_LENGTH], above[:, 1::_PER_CARRY_LENGTH] = False, True
    position = np.arange(width)[:, None]
    return (position < length) | (above & (position > length))


def _firing(rule: SameAs, width: int, rng: np.random.Generator) -> np.ndarray:
    """For each control of each many-controlled gate, an input that fires the gate and one that this control stops.

    They are found by setting the controls where the gate stands, and running the source backwards from there.
    """
    aims = [(index, wire) for index, gate in enumerate(rule.gates) for wire, _ in gate.controls]
    if len(aims) > _MOST_AIMED_GATES:
        aims = [aims[pick] for pick in rng.choice(len(aims), _MOST_AIMED_GATES, replace=False)]
    columns_of: dict[int, list[int]] = {}
    for column, (index, _) in enumerate(aims):
        columns_of.setdefault(index, []).append(column)
    wires = list(rng.random((width, 2 * len(aims))) < 0.5)
    for index in reversed(range(max(columns_of, default=-1) + 1)):
        gate = rule.gates[index]
        gate.inverse().apply(wires)
        for column in columns_of.get(index, ()):
            for wire, value in gate.controls:
                wires[wire][2 * column] = value
                wires[wire][2 * column + 1] = value != (wire == aims[column][1])
    return np.array(wires, bool).reshape(width, 2 * len(aims))
