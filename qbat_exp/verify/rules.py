"""What circuits should do to basis states. Nothing here knows how any circuit is built."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qbat_exp.verify.monomial import Monomial

Rule = Callable[[list[Any]], list[tuple[Any, complex]]]
"""Turns the value of each qubit into its expected output, in place, and returns the phases gained on the way."""


def low_to_high(m: int, direction: str) -> list[int]:
    return sorted(range(m), reverse=direction == "R")


@dataclass(frozen=True)
class Successor:
    """The first zero becomes one, the ones before it become zero, and the bits after it stay."""

    bits: Sequence[int]

    def __call__(self, wires: list[Any]) -> list[tuple[Any, complex]]:
        zero_seen = wires[0] & ~wires[0]
        for bit in self.bits:
            value = wires[bit]
            wires[bit] = (zero_seen & value) | (~zero_seen & ~value)
            zero_seen = zero_seen | ~value
        return []


@dataclass(frozen=True)
class PrefixFlags:
    """Flip each flag if that many of the first bits are all one; then apply another rule, if there is one."""

    bits: Sequence[int]
    count_of_flag: dict[int, int]
    then: Rule | None = None

    def __call__(self, wires: list[Any]) -> list[tuple[Any, complex]]:
        all_ones = [wires[0] | ~wires[0]]
        for bit in self.bits:
            all_ones.append(all_ones[-1] & wires[bit])
        for flag, count in self.count_of_flag.items():
            wires[flag] = (wires[flag] & ~all_ones[count]) | (~wires[flag] & all_ones[count])
        return self.then(wires) if self.then else []


@dataclass(frozen=True)
class SameAs:
    """What a list of monomial gates does. The empty list is the identity."""

    gates: Sequence[Monomial] = ()

    def __call__(self, wires: list[Any]) -> list[tuple[Any, complex]]:
        return [gained for gate in self.gates for gained in gate.apply(wires)]


def expected_outputs(rule: Rule, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The output bits and the phase for each input. A row is a qubit and a column is an input."""
    wires = list(inputs)
    phases = np.ones(inputs.shape[1], complex)
    if isinstance(rule, SameAs):  # gate by gate, so that a long source does not keep a row for each phase
        gained = (pair for gate in rule.gates for pair in gate.apply(wires))
    else:
        gained = (pair for pair in rule(wires))
    for hit, phase in gained:
        phases[hit] *= phase
    return np.array(wires), phases


def aqft_amplitudes(before: np.ndarray, after: np.ndarray, degree: int) -> np.ndarray:
    """The amplitude on x+1 that an incrementer on the approximate QFT must give x. Rows run from the lowest bit.

    The transform leaves qubit j at the angle of the bits j-degree to j, and the adder turns it by pi/2**j. What that
    misses of the angle for x+1 costs a factor (1 + exp(i * miss)) / 2.
    """
    position = np.arange(len(before))
    gap = position[:, None] - position[None, :]
    angle_of_bit = np.where((gap >= 0) & (gap <= degree), np.pi / 2.0 ** np.abs(gap), 0.0)
    miss = angle_of_bit @ (before.astype(float) - after) + (np.pi / 2.0**position)[:, None]
    return np.prod((1 + np.exp(1j * miss)) / 2, axis=0)
