"""The `.qc` and `.tfc` formats. How their text may be saved is in test_readers.py."""

from math import pi

import pytest
from qiskit.quantum_info import Operator

from helpers.circuit_files import QC, REAL, circuit_of
from helpers.paths import SHARED
from qbat_exp import Point, run
from qbat_exp.formats.circuits import read_circuit

TOFFOLI = SHARED / "toffoli"


@pytest.mark.parametrize(
    ("text", "calls"),
    [
        ("H a; Y b; X c; Z d", [("h", 0), ("y", 1), ("x", 2), ("z", 3)]),
        ("P a\nS* b\nT c\nT* d\nS c", [("s", 0), ("sdg", 1), ("t", 2), ("tdg", 3), ("s", 2)]),
        ("tof a\ncnot a b\ntof a' b c", [("x", 0), ("cx", 0, 1), ("x", 0), ("ccx", 0, 1, 2), ("x", 0)]),
        ("Z a b\nZd b c d\nZ* a b c d", [("cz", 0, 1), ("ccz", 1, 2, 3), ("mcp", pi, [0, 1, 2], 3)]),
        ("T1 a\nswap a b\nF3 a,b,c", [("x", 0), ("swap", 0, 1), ("cswap", 0, 1, 2)]),
        ("T^3 a\nRz(-3pi/2^4) b\nRx(0.5)^2 c", [("p", 3 * pi / 4, 0), ("rz", -3 * pi / 16, 1), ("rx", 1, 2)]),
    ],
)
def test_gates(read, text, calls):
    assert Operator(read("a.qc", f"{QC}{text}\nEND")) == Operator(circuit_of(*calls))


def test_tfc_and_real_spell_the_same_gates(read):
    tfc = ".v a,b,c,d\n.i a,b\n.o c\n.c 0,1\nBEGIN\nt4 a,b',c,d\nf3 d',a,b\np3 a, b, c\nv+ a,b\nEND"
    assert read("a.tfc", tfc) == read("a.real", REAL + "t4 a -b c d\nf3 -d a b\np3 a b c\nv+ a b\n.end")


def test_a_subcircuit_is_what_its_definition_says(read):
    text = ".v a b c d\nBEGIN H(a x)\ntof x a d\nEND H\nBEGIN\nH b a\ntwice\nEND\nBEGIN twice\nH^2 a c\nEND"
    assert read("a.qc", text) == circuit_of(("ccx", 0, 1, 3), ("ccx", 2, 0, 3), ("ccx", 2, 0, 3))


@pytest.mark.skipif(not TOFFOLI.is_dir(), reason="needs the public circuits in ../shared/toffoli")
def test_public_circuits_equal_their_openqasm_twins():
    def gates(path):
        circuit = read_circuit(path)
        for gate in circuit.data:
            on = [circuit.find_bit(qubit).index for qubit in gate.qubits]
            yield from [("h", on[2:]), ("ccx", on), ("h", on[2:])] if gate.name == "ccz" else [(gate.name, on)]

    paths = sorted(TOFFOLI.glob("*.qc"))
    assert len(paths) == 14
    assert [path.stem for path in paths if list(gates(path)) != list(gates(path.with_suffix(".qasm")))] == []


def test_a_file_is_swept_like_any_other(tmp_path):
    path = tmp_path / "shared.tfc"
    path.write_text(".v a,b,c,d,e\nBEGIN\nt4 a,b,c,d\nt4 a,b,c,e\nEND")
    result = run(Point(circuit="file", circuit_path=str(path), synthesis="clean"))
    assert (result.metrics["cx_pre"], result.metrics["cx"], result.verdict.status) == (24, 18, "passed")
