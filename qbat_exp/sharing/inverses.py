"""Drop neighbouring gates that undo each other. Qiskit would, but no longer can once their products are shared."""

from collections import defaultdict
from collections.abc import Hashable

from qbat_exp.sharing.gates import Flip, Other

_INVERSES = {name: name for name in ("h", "y", "cy", "ch", "swap", "rccx")}
_INVERSES |= {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t", "sx": "sxdg", "sxdg": "sx"}


def without_inverse_pairs(gates: list[Flip | Other]) -> list[Flip | Other]:
    kept: dict[int, Flip | Other] = {}
    undone_by: dict[int, Hashable] = {}
    on_qubit: dict[int, list[int]] = defaultdict(lambda: [-1])  # the positions of its kept gates
    for position, gate in enumerate(gates):
        identity: Hashable
        if isinstance(gate, Flip):
            qubits = [qubit for qubit, _ in gate.controls] + ([] if gate.target is None else [gate.target])
            identity = undone_by[position] = frozenset(gate.controls), gate.target
        else:
            qubits = list(gate.qubits)
            name = gate.instruction.name if gate.instruction.is_standard_gate() else ""
            identity, undone_by[position] = (name, gate.qubits), (_INVERSES.get(name), gate.qubits)
        previous = on_qubit[qubits[0]][-1] if qubits else -1
        if undone_by.get(previous) == identity and all(on_qubit[qubit][-1] == previous for qubit in qubits):
            del kept[previous]
            for qubit in qubits:
                on_qubit[qubit].pop()
        else:
            kept[position] = gate
            for qubit in qubits:
                on_qubit[qubit].append(position)
    return list(kept.values())
