"""CX count and depth of a compiled circuit."""

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag

from qbat_exp.compiler.pipeline import BASIS


def cx_and_depths(circuit: QuantumCircuit) -> tuple[int, int, int]:
    """The CX count, the depth, and the depth in two-qubit gates alone.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.x(0), circuit.cx(0, 1)
    >>> cx_and_depths(circuit)
    (1, 2, 1)
    """
    dag = circuit_to_dag(circuit, copy_operations=False)
    operations = dag.count_ops(recurse=True)
    cx = operations.get("cx", 0)
    if not set(operations) <= set(BASIS):
        return cx, circuit.depth(), circuit.depth(lambda gate: gate.name == "cx")
    # The DAG's depth is the same number when there are no barriers, and is found twenty times as fast.
    depth = dag.depth()
    for name in set(operations) - {"cx"}:
        dag.remove_all_ops_named(name)
    return cx, depth, dag.depth()


def fraction_removed(before: int, after: int) -> float:
    return (before - after) / before if before else 0.0
