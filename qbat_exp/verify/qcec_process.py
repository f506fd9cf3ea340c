"""The program that `qcec` starts: two lists of gates come in as JSON, and QCEC's answer goes out."""

import json
import sys

import numpy as np
from mqt.core.dd import DDPackage
from mqt.core.ir import QuantumComputation
from mqt.core.ir.operations import Control, OpType, StandardOperation
from mqt.qcec.pyqcec import Configuration, EquivalenceCheckingManager

_MOST_NODES = 3000


def computation(gates: list, width: int, free: int) -> QuantumComputation:
    circuit = QuantumComputation(width)
    for name, controls, targets, angles in gates:
        waiting = {Control(wire, Control.Type.Pos if value else Control.Type.Neg) for wire, value in controls}
        circuit.append(StandardOperation(waiting, targets, getattr(OpType, name), angles))
    for wire in range(free, width):
        circuit.set_circuit_qubit_ancillary(wire)
    return circuit


def spread(gates: list, length: int) -> list:
    """Evenly among idle steps, so that taking the two sides in turn keeps them level."""
    steps: list = [("p", [], [0], [0.0])] * length
    for position, gate in enumerate(gates):
        steps[(2 * position + 1) * length // (2 * len(gates))] = gate
    return steps


def stays_small(source: QuantumComputation, circuit: QuantumComputation, free: int, work: float) -> bool:
    """QCEC counts no work. So its product is rehearsed, with the nodes counted, and every machine stops alike."""
    package = DDPackage(source.num_qubits)
    product = package.identity()
    for wire in range(free, source.num_qubits):
        product = package.matrix_multiply(package.single_qubit_gate(np.diag([1, 0j]), wire), product)
    package.inc_ref_mat(product)
    for undone, done in zip(source, circuit, strict=True):
        before = product
        product = package.matrix_multiply(product, package.from_operation(undone, invert=True))
        product = package.matrix_multiply(package.from_operation(done), product)
        package.inc_ref_mat(product)
        package.dec_ref_mat(before)
        package.garbage_collect()
        work -= product.size()
        if work < 0 or product.size() > _MOST_NODES:
            return False
    return True


def answer(sides: list, width: int, free: int, tolerance: float, work: float | None) -> str:
    """Without a bound on the work, QCEC chooses the order of the gates itself."""
    options = Configuration()
    if work is not None:
        sides = [spread(gates, max(map(len, sides))) for gates in sides]
        rewrites = options.optimizations
        rewrites.fuse_single_qubit_gates = rewrites.reconstruct_swaps = rewrites.reorder_operations = False
    source, circuit = (computation(gates, width, free) for gates in sides)
    if work is not None and not stays_small(source, circuit, free, work):
        return "its diagram grows too large"
    execution = options.execution
    execution.parallel = execution.run_simulation_checker = execution.run_zx_checker = False
    options.functionality.trace_threshold = tolerance
    manager = EquivalenceCheckingManager(source, circuit, options)
    manager.run()
    return manager.results.equivalence.name


if __name__ == "__main__":
    print(answer(**json.load(sys.stdin)))
