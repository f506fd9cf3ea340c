"""Circuit files: what they mean, how people save them, and what is said when they are wrong."""

import gzip
import random
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap

from helpers.circuit_files import QASM2, QASM3, QC, REAL, as_qpy
from helpers.mutation import mutated
from helpers.paths import CHECKOUT
from qbat_exp import InputError
from qbat_exp.formats import circuits as readers
from qbat_exp.formats.circuits import SUFFIXES, read_circuit

SHARED = CHECKOUT.parent / "shared" / "circuits"
TEXTS = {
    "a.qc": "# déjà vu\n" + QC + "tof a b c d\ncnot d a # a remark\nX b\nEND\n",
    "a.tfc": "# déjà vu\n.v a,b,c,d\n.i a,b,c\n.c 0\nBEGIN\nt4 a,b,c,d\nt2 d, a\nt1 b\nEND\n",
    "a.real": "# déjà vu\n.version 1.0\n" + REAL + "t4 a b c d\nt2 d a # a remark\nt1 b\n.end\n",
    "a.qasm": "// déjà vu\n" + QASM2 + "mcx q[0], q[1],\n q[2], q[3];\nmcx q[3], q[0]; // mcx a, b;\nx q[1];\n",
    "a.qasm3": "/* déjà\nvu */" + QASM3 + "mcx q[0], q[1], q[2], q[3];\nctrl @ x q[3], q[0];\nx q[1];\n",
}


def expected():
    circuit = QuantumCircuit(4)
    circuit.mcx([0, 1, 2], 3)
    circuit.cx(3, 0)
    circuit.x(1)
    return circuit


@pytest.mark.parametrize("name", TEXTS)
def test_however_the_text_is_saved(read, name):
    text = TEXTS[name]
    encodings = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    respelled = (text.replace("\n", "\r\n"), text.replace("\n", "\r"), text.replace(" ", "\t"), text.rstrip())
    for content in (*map(text.encode, encodings), *respelled, f"```text\n{text}```\n", gzip.compress(text.encode())):
        assert read(name, content) == expected()
    assert read(name.upper(), text) == read(name + ".txt", text) == expected()


@pytest.mark.parametrize("name", ["a.real", "a.tfc", "a.qc"])
def test_upper_case(read, name):
    assert read(name, TEXTS[name].upper()) == expected()


@pytest.mark.parametrize(
    ("line", "action"),
    [
        ("t3 -a b d", lambda a, b, c, d: (a, b, c, d ^ (not a and b))),
        ("f2 a d", lambda a, b, c, d: (d, b, c, a)),
        ("f4 a -b c d", lambda a, b, c, d: (a, b, d, c) if a and not b else (a, b, c, d)),
        ("p3 a b c", lambda a, b, c, d: (a, a ^ b, c ^ (a & b), d)),
        ("p a b c\npi3 a b c", lambda *bits: bits),
        ("v a b c\nv3 a b c", lambda a, b, c, d: (a, b, c ^ (a & b), d)),
        ("v -a b\nv+ -a b", lambda *bits: bits),
    ],
)
def test_real_gates_follow_their_truth_tables(read, line, action):
    table = np.zeros((16, 16))
    for state in range(16):
        bits = action(*(state >> position & 1 for position in range(4)))
        table[sum(bit << position for position, bit in enumerate(bits)), state] = 1
    assert np.allclose(Operator(read("a.real", f"{REAL}{line}\n.end")).data, table)


def test_qpy(read):
    assert read("a.qpy", as_qpy(expected())) == read("a.qpy.gz", gzip.compress(as_qpy(expected()))) == expected()
    assert read("old.qpy", as_qpy(expected(), version=qpy.QPY_COMPATIBILITY_VERSION)) == expected()
    routed = transpile(expected(), basis_gates=["u", "cx"], coupling_map=CouplingMap.from_line(4), optimization_level=0)
    assert read("routed.qpy", as_qpy(routed)).layout is None


@pytest.mark.parametrize(("exporter", "controls"), [(qasm2, 3), (qasm2, 12), (qasm3, 5)])
def test_an_mcx_that_qiskit_exported_is_an_mcx_again(read, exporter, controls):
    source = QuantumCircuit(controls + 1)
    source.mcx(list(range(controls)), controls)
    assert read("a.qasm", exporter.dumps(source)) == source


@pytest.mark.parametrize("header", [QASM2, QASM3])
def test_a_files_own_definition_of_mcx_is_believed(read, header):
    circuit = read("a.qasm", header + "gate mcx a, b, c, d { ccx a, b, d; }\nmcx q[0], q[1], q[2], q[3];")
    toffoli = QuantumCircuit(4)
    toffoli.ccx(0, 1, 3)
    assert Operator(circuit) == Operator(toffoli)


def nested(levels, body):
    return "gate g0 a { x a; }\n" + "".join(f"gate g{n + 1} a {{ {f'g{n} a; ' * body}}}\n" for n in range(levels))


MALFORMED = [
    ("a.real", REAL + "t2 a z\n.end", "line 4: 'z' is not among"),
    ("a.real", REAL + "t3 a b\n.end", "line 4: t3 needs 3"),
    ("a.real", REAL + "t2 a a\n.end", "line 4: .* twice"),
    ("a.real", REAL + "t2 a -b\n.end", "line 4: .* target"),
    ("a.real", REAL + "\nq2 a b\n.end", "line 5: the gate 'q2' is not supported"),
    ("a.real", REAL + "t1 a\n", "line 4: .* before .end"),
    ("a.real", REAL + ".end\nt1 a", "line 5: .* after .end"),
    ("a.real", REAL.replace("4", "5") + ".end", "line 1: .numvars"),
    ("a.real", ".variables " + " ".join(f"x{n}" for n in range(10_001)), "line 1: .* limit of 10,000"),
    ("a.real", "", "empty"),
    ("a.real", b"\xff\xfet\x001", "not valid UTF-16"),
    ("a.qc", QC + "tof a z\nEND", "line 3: 'z' is not among"),
    ("a.tfc", QC + "t3 a,b\nEND", "line 3: t3 needs 3"),
    ("a.qc", QC + "Z a b a\nEND", "line 3: .* twice"),
    ("a.tfc", QC + "t2 a,b'\nEND", "line 3: .* target"),
    ("a.qc", QC + "T a b\nEND", "line 3: 'T' takes one variable"),
    ("a.qc", QC + "Rz(nan) a\nEND", "line 3: 'nan' is not an angle"),
    ("a.qc", QC + "frob a\nEND", "line 3: the gate 'frob' is not supported"),
    ("a.qc", QC + "H a\n", "line 3: .* before END"),
    ("a.qc", QC + "END\nH a", "line 4: .* after END"),
    ("a.qc", QC + "H^9999999 a\nEND", "line 3: .* limit of 2,000,000"),
    ("a.qc", QC + "f\nEND\nBEGIN f\nf\nEND", "line 6: .* nested"),
    ("a.qc", QC + "f a\nEND\nBEGIN f(x)\ntof a x\nEND", "line 3: 'f' names a variable twice"),
    ("a.tfc", ".v " + ",".join(f"x{n}" for n in range(10_001)), "line 1: .* limit of 10,000"),
    ("a.qasm", QASM2 + 'include "gone.inc";', "line 4: .* no file 'gone.inc'"),
    ("a.qasm", QASM2 + "\nfrob q[0];", "line 5: 'frob'"),
    ("a.qasm", QASM2 + "mcx q[0], q[1], q[4];", "line 4: .*out-of-range"),
    ("a.qasm", QASM2 + "opaque box a;\nbox q[0];", "line 4: the gate 'box' is not supported"),
    ("a.qasm", QASM2 + "qreg r[99999999999];", "line 4: .* limit of 10,000"),
    ("a.qasm", QASM2 + nested(60, 1), "line 54: .* nested"),
    ("a.qasm", QASM3 + nested(40, 2), "line 25: .* limit of 2,000,000"),
    ("a.qasm", QASM2 + f"rx({'(' * 99}1{')' * 99}) q[0];", "line 4: .* nested"),
    ("a.qasm", QASM3 + "x q[0]\nx q[1];", "line 5: syntax error"),
    ("a.qasm", QASM3 + "frob q[0];", "line 4: .*'frob'"),
    ("a.qasm", QASM3 + "cx q[0], q[0];", "line 4: duplicate"),
    ("a.qasm", QASM3 + "qubit[9999 * 9999] r;", "line 4: .* limit of 10,000"),
    ("a.qasm", QASM3 + "/* open", "line 4: .* never closed"),
    ("a.qasm", "OPENQASM 4;", "line 1: OpenQASM '4'"),
    ("a.qpy", b"QISKIT\x63\x09\x00\x00" + bytes(20), "newer Qiskit 9.0.0"),
    ("a.qpy", as_qpy(expected())[:-20], "cannot read this QPY"),
    ("a.qpy", as_qpy(expected(), expected()), "holds 2 circuits"),
    ("a.qpy", as_qpy(QuantumCircuit(1).compose(Gate("box", 1, []))), "the gate 'box' is not supported"),
    ("a.qpy", as_qpy(QuantumCircuit(10_001)), "limit of 10,000"),
    ("a.qpy", "text", "not a QPY file"),
    ("a.qpy.gz", gzip.compress(as_qpy(expected()))[:-9], "gzip data is damaged"),
    ("a.txt", "notes", "format is not known"),
]


@pytest.mark.parametrize(("name", "content", "cause"), MALFORMED, ids=[case[2] for case in MALFORMED])
def test_a_bad_file_gets_its_name_line_and_cause(read, name, content, cause):
    with pytest.raises(InputError, match=f"{re.escape(name)}.*{cause}"):
        read(name, content)


def test_missing_and_oversized_files(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"gone\.real: cannot be read"):
        read_circuit(tmp_path / "gone.real")
    with pytest.raises(InputError, match="folder"):
        read_circuit(tmp_path)
    monkeypatch.setattr(readers, "MAX_BYTES", 1000)
    for content in (b"#" * 1001, gzip.compress(b"#" * 1001)):
        with pytest.raises(InputError, match="larger than the limit"):
            read("a.real", content)


@pytest.mark.parametrize(
    ("name", "rounds"), [("a.real", 600), ("a.qc", 300), ("a.tfc", 300), ("a.qasm", 400), ("a.qasm3", 80)]
)
def test_fuzzed_files_are_read_or_refused_by_name(read, name, rounds):
    rng = random.Random(name)
    outcomes = set()
    for _ in range(rounds):
        try:
            outcomes.add(isinstance(read(name, mutated(TEXTS[name].encode(), rng)), QuantumCircuit))
        except InputError as error:
            outcomes.add("refused" if name in str(error) else str(error))
    assert outcomes == {True, "refused"}


def test_the_examples_do_what_they_say():
    def image(name, state):
        circuit = read_circuit(CHECKOUT / "examples" / "circuits" / name).remove_final_measurements(inplace=False)
        return set(
            np.flatnonzero(Statevector.from_int(state, 2**circuit.num_qubits).evolve(circuit).probabilities() > 0.01)
        )

    assert image("counter.real", 0b11100000) == {0b00010000}
    assert image("adder.qasm", 7 << 1 | 11 << 5) == {7 << 1 | (7 + 11) % 16 << 5}
    assert image("seven_segment.real", 0) == {1 << 10}
    assert {state >> 1 for state in image("walk.qasm", 0)} == {30, 0, 2}


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the public circuits in ../shared/circuits")
def test_public_circuits_load_and_agree_across_formats():
    def gates(path):
        circuit = read_circuit(path)
        indices = [[circuit.find_bit(qubit).index for qubit in gate.qubits] for gate in circuit.data]
        return [(gate.name, set(on[:-1]), on[-1]) for gate, on in zip(circuit.data, indices, strict=True)]

    loaded = {path: gates(path) for path in SHARED.iterdir() if path.name.endswith(SUFFIXES)}
    assert all(loaded.values())
    assert all(found == loaded.get(path.with_suffix(".real"), found) for path, found in loaded.items())
