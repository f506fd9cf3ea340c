"""Ways to write the MCX gates of a circuit in smaller gates."""

from collections.abc import Callable
from functools import cache

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.circuit.library import XGate
from qiskit.synthesis import (
    synth_mcx_1_clean_kg24,
    synth_mcx_2_clean_kg24,
    synth_mcx_n_clean_m15,
    synth_mcx_n_dirty_i15,
    synth_mcx_noaux_v24,
)

from qbat_exp.circuits.construction import Construction
from qbat_exp.control_flow import with_blocks_opened


def v_chain(controls: int) -> QuantumCircuit:
    """Maslov's chain of relative-phase Toffolis, on the controls, the target and controls-2 clean ancillas.

    Written out here because Qiskit 2.6 gives `synth_mcx_n_clean_m15` another shape, in which stages barely cancel.

    >>> [gate.name for gate in v_chain(4).data]
    ['rccx', 'rccx', 'ccx', 'rccx', 'rccx']
    """
    ancillas = range(controls + 1, 2 * controls - 1)
    links = [(0, 1, ancillas[0])] + [(j, ancillas[j - 2], ancillas[j - 1]) for j in range(2, controls - 1)]
    circuit = QuantumCircuit(2 * controls - 1)
    for link in links:
        circuit.rccx(*link)
    circuit.ccx(controls - 1, ancillas[-1], controls)
    for link in reversed(links):
        circuit.rccx(*link)
    return circuit


# Each takes a number of controls, from 3, and returns a circuit on the controls, the target and its ancillas.
GATE_BY_GATE: dict[str, Callable[[int], QuantumCircuit]] = {
    "clean": v_chain,
    "noaux": synth_mcx_noaux_v24,
    "dirty": synth_mcx_n_dirty_i15,
    "kg24_1": synth_mcx_1_clean_kg24,
    "kg24_2": synth_mcx_2_clean_kg24,
    "clean_qiskit": synth_mcx_n_clean_m15,
}
SYNTHESES = (*GATE_BY_GATE, "hoisted", "qiskit")


def synthesize(circuit: QuantumCircuit, synthesis: str, uncompute: str | None = None) -> Construction:
    """Expand every `mcx`, with its controls in the order listed. One pool of ancillas follows the circuit's qubits."""
    if synthesis == "hoisted":
        from qbat_exp.sharing import share_controls

        return Construction(share_controls(circuit, uncompute=uncompute or "unitary"))
    if synthesis == "qiskit":
        from qbat_exp.circuits.stock import stock_synthesis

        return Construction(stock_synthesis(circuit))

    template = cache(GATE_BY_GATE[synthesis])
    widths = {len(gate.qubits) for gate in with_blocks_opened(circuit) if _is_controlled_x(gate)}
    ancillas = max((template(width - 1).num_qubits - width for width in widths if width > 3), default=0)
    expanded, stages = _expanded(circuit, template, [Qubit() for _ in range(ancillas)])
    dirty = range(circuit.num_qubits, expanded.num_qubits) if synthesis == "dirty" else ()
    most_controls = max(widths, default=1) - 1
    return Construction(expanded, tuple(dirty), tuple(stages), most_controls, serial_depth=circuit.depth())


def _expanded(
    circuit: QuantumCircuit, template: Callable[[int], QuantumCircuit], pool: list[Qubit]
) -> tuple[QuantumCircuit, list[int]]:
    expanded = circuit.copy_empty_like()
    expanded.add_bits(pool)
    stages: list[int] = []
    for stage, gate in enumerate(circuit.data):
        if _needs_expanding(gate):
            piece = template(len(gate.qubits) - 1)
            expanded.compose(piece, [*gate.qubits, *pool][: piece.num_qubits], inplace=True)
        elif gate.is_control_flow() and any(map(_needs_pool, gate.operation.blocks)):
            blocks = [_expanded(block, template, pool)[0] for block in gate.operation.blocks]
            expanded.append(gate.operation.replace_blocks(blocks), [*gate.qubits, *pool], gate.clbits)
        else:
            expanded.append(gate)
        stages += [stage] * (len(expanded.data) - len(stages))
    return expanded, stages


def _needs_pool(block: QuantumCircuit) -> bool:
    return any(map(_needs_expanding, with_blocks_opened(block)))


def _needs_expanding(gate: CircuitInstruction) -> bool:
    return len(gate.qubits) > 3 and _is_controlled_x(gate)


def _is_controlled_x(gate: CircuitInstruction) -> bool:
    """With closed controls. The name alone does not tell, since a user's gate can have any."""
    return gate.name in ("cx", "ccx", "mcx") and isinstance(getattr(gate.operation, "base_gate", None), XGate)
