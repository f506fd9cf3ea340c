"""The openings of small circuit files, and circuits to hold them against."""

import io

from qiskit import QuantumCircuit, qpy

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4];\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\n'
REAL = ".numvars 4\n.variables a b c d\n.begin\n"
QC = ".v a b c d\nBEGIN\n"


def as_qpy(*circuits, **options):
    stream = io.BytesIO()
    qpy.dump(list(circuits), stream, **options)
    return stream.getvalue()


def circuit_of(*calls, width=4):
    circuit = QuantumCircuit(width)
    for name, *arguments in calls:
        getattr(circuit, name)(*arguments)
    return circuit
