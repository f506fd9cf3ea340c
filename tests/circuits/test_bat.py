"""The BAT rules, and the paper's own basis checks (III-F) as a cross-check on the verifier's proof."""

import random
from itertools import product

import pytest

from qbat_exp import Point, build
from qbat_exp.circuits.bat import leftmost_zero, qbat_cascade, rightmost_zero

RULES = {"L": leftmost_zero, "R": rightmost_zero}


def value(bits, direction):
    return int("".join(map(str, bits[::-1] if direction == "L" else bits)), 2)


def propagate(circuit, inputs):
    """All inputs at once: bit k of a wire's integer belongs to input k. Phases are ignored."""
    everywhere = (1 << len(inputs)) - 1
    wires = [sum(bits[qubit] << k for k, bits in enumerate(inputs)) for qubit in range(len(inputs[0]))]
    wires += [0] * (circuit.num_qubits - len(wires))
    for gate in circuit.data:
        assert gate.name in ("x", "cx", "ccx", "rccx", "mcx")
        *controls, target = (circuit.find_bit(qubit).index for qubit in gate.qubits)
        fired = everywhere
        for control in controls:
            fired &= wires[control]
        wires[target] ^= fired
    return [tuple(wire >> k & 1 for wire in wires) for k in range(len(inputs))]


@pytest.mark.parametrize("direction", "LR")
@pytest.mark.parametrize("m", range(1, 9))
def test_each_rule_adds_one_and_the_cascade_follows_it(direction, m):
    states = list(product((0, 1), repeat=m))
    successors = [RULES[direction](bits) for bits in states]
    assert [value(bits, direction) for bits in successors] == [(value(bits, direction) + 1) % 2**m for bits in states]
    assert propagate(qbat_cascade(m, direction), states) == successors


def test_the_rules_are_mirror_images():
    for bits in product((0, 1), repeat=7):
        assert leftmost_zero(bits) == rightmost_zero(bits[::-1])[::-1]


@pytest.mark.parametrize("direction", "LR")
@pytest.mark.parametrize("order", ["asc", "desc"])
def test_the_decomposed_cascade_on_exhaustive_and_random_inputs(direction, order):
    rng = random.Random(11)
    for m in range(4, 31):
        inputs = list(product((0, 1), repeat=m)) if m <= 10 else [tuple(rng.choices((0, 1), k=m)) for _ in range(1000)]
        outputs = propagate(build(Point(m=m, direction=direction, order=order)).circuit, inputs)
        assert outputs == [RULES[direction](bits) + (0,) * (m - 3) for bits in inputs]
