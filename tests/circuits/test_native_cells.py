from itertools import product

import numpy as np
import pytest
from qiskit.quantum_info import Operator

from qbat_exp.circuits.incrementers.native.cells import CELLS


def inputs(cell):
    """Each basis state with a clean ancilla, the state that must come of it, and the carry out."""

    def encode(carry, value):
        return carry + sum((value >> position & 1) << wire for position, wire in enumerate(cell.bits))

    for carry, value in product((0, 1), range(2 ** len(cell.bits))):
        yield encode(carry, value), encode(carry, value + carry), (value + carry) >> len(cell.bits)


@pytest.mark.parametrize("cell", CELLS, ids=range(len(CELLS)))
def test_cell_adds_its_carry_with_no_phase_and_shows_the_next(cell):
    up, down = (Operator(cell.gate(half)).data for half in ("up", "down"))
    for half in (up, down):
        assert np.abs(half).max(axis=0) == pytest.approx(1)
    for start, end, carry_out in inputs(cell):
        assert (down @ up)[end, start] == pytest.approx(1)
        if cell.exit is not None:
            assert np.abs(up[:, start]).argmax() >> cell.exit & 1 == carry_out
