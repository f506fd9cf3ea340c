"""What a gate's name means to Qiskit, and what it means in a file that does not define it."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from qiskit.circuit import Gate, Operation
from qiskit.circuit.controlflow import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.library import MCPhaseGate, get_standard_gate_name_mapping
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager

STANDARD: dict[str, Gate] = {
    name: gate for name, gate in get_standard_gate_name_mapping().items() if isinstance(gate, Gate) and gate.num_qubits
}
_OTHER_OPERATIONS = ("barrier", "store", "break_loop", "continue_loop", "unitary", "initialize", "snapshot")
_CONTROLLED = re.compile(r"(?:(c+)|c([1-9][0-9]{0,4})|mc)(x|y|z|h|s|sdg|t|tdg|sx|sxdg|swap)")
_ALIASES = {"mcx_gray": "mcx", "rc3x": "rcccx", "c3sqrtx": "c3sx", "cnot": "cx", "toffoli": "ccx"}


class Implied(NamedTuple):
    build: Callable[..., Operation]
    parameters: int = 0


@cache
def reserved_names() -> frozenset[str]:
    """Qiskit's passes take an operation of such a name for their own, and may never look at its definition."""
    synthesised = HighLevelSynthesisPluginManager().op_names()
    return frozenset({*get_standard_gate_name_mapping(), *CONTROL_FLOW_OP_NAMES, *synthesised, *_OTHER_OPERATIONS})


def implied_gate(name: str, width: int) -> Implied | None:
    """The gate that exporters mean when they call `name` on `width` qubits and leave it undefined.

    >>> implied_gate("cccx", 4).build().name, implied_gate("cccx", 5)
    ('mcx', None)
    """
    name = _ALIASES.get(name, name)
    if name in STANDARD:
        gate = STANDARD[name]
        return Implied(gate.base_class, len(gate.params)) if gate.num_qubits == width else None
    if name in ("mcphase", "mcp", "mcu1") and width > 1:
        return Implied(partial(MCPhaseGate, num_ctrl_qubits=width - 1), 1)
    if match := _CONTROLLED.fullmatch(name):
        controls = width - STANDARD[match[3]].num_qubits
        if controls > 0 and controls == (len(match[1]) if match[1] else int(match[2] or controls)):
            return Implied(partial(controlled, match[3], (True,) * controls))
    return None


@cache
def controlled(name: str, closed: tuple[bool, ...]) -> Operation:
    """A standard gate under controls, of which those that are not `closed` act on 0."""
    if not closed:
        return STANDARD[name]
    state = sum(value << position for position, value in enumerate(closed))
    # An annotated gate is not synthesised until it is compiled, which keeps a wide V gate quick to read.
    return STANDARD[name].control(len(closed), ctrl_state=state, annotated=name not in ("x", "z") and len(closed) > 1)
