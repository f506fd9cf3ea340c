"""RevLib's `.real` format: Toffoli, Fredkin, Peres and V gates, with `-name` for an open control."""

import re
from collections.abc import Iterator
from functools import cache

from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit, Qubit
from qiskit.circuit.library import CXGate, SwapGate, SXdgGate, SXGate, XGate

from qbat_exp.circuits.readers.limits import check_bits, check_gates
from qbat_exp.text_files import Malformed, quoted

_GATE = re.compile(r"(t|f|p|pi|v\+|v)([0-9]{0,9})")
_TARGETS = {"t": 1, "f": 2, "p": 2, "pi": 2, "v": 1, "v+": 1}
_BASES = {"t": XGate(), "v": SXGate(), "v+": SXdgGate()}
# These say how the function is embedded. The circuit is the same without them.
_REMARKS = {".version", ".inputs", ".outputs", ".constants", ".garbage", ".inputbus", ".outputbus", ".state", ".model"}

_Lines = Iterator[tuple[int, str, list[str]]]  # the line's number, its first word in lower case, and the other words


def parse_real(text: str) -> QuantumCircuit:
    r"""Qubit i is the i-th name of `.variables`.

    >>> [gate.name for gate in parse_real(".variables a b c\n.begin\nt3 a b c\nt1 a\n.end").data]
    ['ccx', 'x']
    """
    last_line = text.rstrip().count("\n") + 1
    check_gates(last_line)
    lines = _lines(text)
    names = _header(lines, last_line)
    circuit = QuantumCircuit(len(names))
    qubits = dict(zip(names, circuit.qubits, strict=True))
    for line, word, operands in lines:
        if word == ".end":
            break
        for gate, on in _gates(word, operands, qubits, line):
            circuit._append(CircuitInstruction(gate, on))
    else:
        raise Malformed("the file stops before .end, so it may be cut short", last_line)
    for line, word, _ in lines:
        raise Malformed(f"{quoted(word)} comes after .end", line)
    return circuit


def _lines(text: str) -> _Lines:
    for line, content in enumerate(text.split("\n"), 1):
        if words := content.partition("#")[0].split():
            yield line, words[0].lower(), words[1:]


def _header(lines: _Lines, last_line: int) -> list[str]:
    names: list[str] = []
    count = None
    for line, word, values in lines:
        if word == ".begin":
            if not names:
                raise Malformed("no .variables are named before .begin", line)
            if count is not None and count[1].lstrip("0") != str(len(names)):
                raise Malformed(f".numvars is {quoted(count[1])}, but .variables names {len(names)}", count[0])
            if values:
                raise Malformed("a gate needs a line of its own, below .begin", line)
            return names
        if word == ".numvars":
            count = line, " ".join(values)
        elif word == ".variables":
            names += values
            check_bits(len(names), line)
            if len(set(names)) < len(names) or any(name.startswith("-") for name in values):
                raise Malformed("variables need names that differ and do not start with '-'", line)
        elif word == ".define":
            # RevLib's files may spell out their standard gates in smaller ones. Any other gate is refused where used.
            if not any(inner == ".enddefine" for _, inner, _ in lines):
                raise Malformed(".define has no .enddefine", line)
        elif word not in _REMARKS:
            raise Malformed(f"{quoted(word)} is not supported before .begin", line)
    raise Malformed("the file stops before .begin", last_line)


def _gates(word: str, operands: list[str], qubits: dict[str, Qubit], line: int) -> list[tuple[Gate, list[Qubit]]]:
    if not (match := _GATE.fullmatch(word)):
        raise Malformed(f"the gate {quoted(word)} is not supported. Use {', '.join(_TARGETS)}", line)
    kind, controls = match[1], len(operands) - _TARGETS[match[1]]
    if match[2] and int(match[2]) != len(operands):
        raise Malformed(f"{word} needs {int(match[2])} variables and has {len(operands)}", line)
    if controls < 0 or any(operand.startswith("-") for operand in operands[controls:]):
        raise Malformed(f"{word} must end in {_TARGETS[kind]} target(s), without '-'", line)
    try:
        on = [qubits[operand.removeprefix("-")] for operand in operands]
    except KeyError as error:
        raise Malformed(f"{quoted(error.args[0])} is not among the .variables", line) from None
    if len(set(on)) < len(on):
        raise Malformed(f"{word} names a variable twice", line)
    closed = tuple([not operand.startswith("-") for operand in operands[:-1]])
    if kind in _BASES:
        return [(_controlled(kind, closed), on)]
    toffoli = _controlled("t", closed), on
    if kind == "f":
        back = CXGate(), [on[-1], on[-2]]
        return [back, toffoli, back] if controls else [(SwapGate(), on)]
    peres = [toffoli, (_controlled("t", closed[:-1]), on[:-1])]
    return peres if kind == "p" else peres[::-1]


@cache
def _controlled(kind: str, closed: tuple[bool, ...]) -> Gate:
    if not closed:
        return _BASES[kind]
    state = sum(value << position for position, value in enumerate(closed))
    # An annotated gate is not synthesised until it is compiled, which keeps a wide V gate quick to read.
    return _BASES[kind].control(len(closed), ctrl_state=state, annotated=kind != "t" and len(closed) > 1)
