"""The two kinds of gate that the rewrites tell apart. Qubits are indices into the circuit."""

from typing import NamedTuple

from qiskit.circuit import CircuitInstruction


class Flip(NamedTuple):
    """X on ``target``, or a phase of -1 if that is None, where every ``(qubit, value)`` of ``controls`` holds."""

    controls: tuple[tuple[int, bool], ...]
    target: int | None

    @property
    def chain_length(self) -> int:
        """The number of controls of the equivalent MCX: one qubit of an MCZ serves as its target."""
        return len(self.controls) - (self.target is None)


class Other(NamedTuple):
    """Any other instruction, kept as it is."""

    instruction: CircuitInstruction
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]
    reads: int = 0  # how many of its first qubits keep their bit values, as controls do

    @property
    def written(self) -> tuple[int, ...]:
        return self.qubits[self.reads :]


def most_controls(gates: list[Flip | Other]) -> int:
    return max((gate.chain_length for gate in gates if isinstance(gate, Flip)), default=0)
