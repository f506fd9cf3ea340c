"""Write out the blocks whose passes are known before the circuit runs."""

from qiskit.circuit import Barrier, BoxOp, CircuitInstruction, ControlFlowOp, ForLoopOp, IfElseOp, QuantumCircuit
from qiskit.circuit.controlflow import BreakLoopOp, ContinueLoopOp, SwitchCaseOp

from qbat_exp.formats.circuits.limits import MAX_GATES


def passes_of(operation: ControlFlowOp) -> int:
    # The slice keeps a huge range within what `len` can return.
    return len(operation.params[0][: MAX_GATES + 1]) if isinstance(operation, ForLoopOp) else 1


def write_out(circuit: QuantumCircuit, instruction: CircuitInstruction) -> None:
    """Append the instruction, or the gates that it stands for."""
    operation = instruction.operation
    if isinstance(operation, ForLoopOp) and not _leaves_early(operation.blocks[0]):
        values, parameter, body = operation.params
        for value in values:
            bound = body if parameter is None else body.assign_parameters({parameter: value}, strict=False)
            inline(circuit, bound, instruction)
    elif isinstance(operation, BoxOp):
        edge = CircuitInstruction(Barrier(len(instruction.qubits)), instruction.qubits)  # no gate may cross a box
        circuit._append(edge)
        inline(circuit, operation.blocks[0], instruction)
        circuit._append(edge)
    else:
        circuit._append(instruction)


def inline(circuit: QuantumCircuit, body: QuantumCircuit, place: CircuitInstruction) -> None:
    circuit.compose(body, place.qubits, place.clbits, inplace=True, copy=False, inline_captures=True)


def _leaves_early(body: QuantumCircuit) -> bool:
    return any(
        isinstance(instruction.operation, BreakLoopOp | ContinueLoopOp)
        or (
            isinstance(instruction.operation, IfElseOp | SwitchCaseOp)
            and any(map(_leaves_early, instruction.operation.blocks))
        )
        for instruction in body.data
        if not instruction.is_standard_gate()
    )
