"""Maslov's `.tfc` format, and `.qc`, which adds Clifford+T gates and subcircuits to it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from qbat_exp.formats.circuits import gate_lists
from qbat_exp.formats.circuits.gate_lists import Line, Step
from qbat_exp.formats.circuits.limits import check_gates, check_nesting
from qbat_exp.formats.circuits.qc_gates import built_in_steps
from qbat_exp.formats.text_files import Malformed, quoted

# Inputs, outputs, their labels and constants say how the function is embedded. The circuit is the same without them.
_REMARKS = {".i", ".o", ".c", ".ol", ".ov", ".il"}
_REPEATED = re.compile(r"(.+)\^([0-9]{1,12})")
_MAIN = ""


class _Block(NamedTuple):
    formals: list[str]
    lines: list[Line]


def parse_qc(text: str) -> QuantumCircuit:
    r"""Qubit i is the i-th name of `.v`.

    >>> [gate.name for gate in parse_qc(".v a,b,c\nBEGIN\nt3 a,b,c\nT* a\nZ a b c\nEND").data]
    ['ccx', 'tdg', 'ccz']
    """
    last_line = gate_lists.last_line(text)
    names, blocks = _outline(gate_lists.lines_of(text.replace(",", " "), ";"), last_line)
    return gate_lists.circuit_of(names, _Expander(set(names), blocks).steps(_MAIN, 0))


def _outline(lines: Iterator[Line], last_line: int) -> tuple[list[str], dict[str, _Block]]:
    names: list[str] = []
    blocks: dict[str, _Block] = {}
    for line in lines:
        word = line.word.lower()
        if word == "begin":
            if not names:
                raise Malformed("no variables are named by .v before BEGIN", line.number)
            name, *formals = re.sub("[()]", " ", " ".join(line.rest)).split() or [_MAIN]
            name = _MAIN if name == "main" else name
            if name in blocks:
                raise Malformed(f"{quoted(name) if name else 'the main circuit'} begins a second time", line.number)
            gate_lists.declare([], line._replace(rest=formals))
            blocks[name] = _Block(formals, _until_end(lines, last_line))
        elif blocks:
            raise Malformed(f"{quoted(line.word)} comes after END", line.number)
        elif word == ".v":
            gate_lists.declare(names, line)
        elif word not in _REMARKS:
            raise Malformed(f"{quoted(line.word)} is not supported before BEGIN", line.number)
    if _MAIN not in blocks:
        raise Malformed("the file stops before the main circuit's BEGIN, which stands alone on its line", last_line)
    return names, blocks


def _until_end(lines: Iterator[Line], last_line: int) -> list[Line]:
    inside: list[Line] = []
    for line in lines:
        if line.word.lower() == "end":
            return inside
        inside.append(line)
    raise Malformed("the file stops before END, so it may be cut short", last_line)


class _Expander:
    """Writes out subcircuits and repeats. A subcircuit comes before a built-in gate of its name."""

    def __init__(self, variables: set[str], blocks: dict[str, _Block]) -> None:
        self.variables, self.blocks = variables, blocks
        self.known: dict[str, list[Step]] = {}

    def steps(self, name: str, depth: int) -> list[Step]:
        if name not in self.known:
            visible = self.variables.union(self.blocks[name].formals)
            steps: list[Step] = []
            for line in self.blocks[name].lines:
                times = 1
                if repeated := _REPEATED.fullmatch(line.word):
                    line, times = line._replace(word=repeated[1]), int(repeated[2])
                operands = gate_lists.operands_of(line, visible, "variables of .v")
                once = self._call(line, operands, depth) if line.word in self.blocks else built_in_steps(line, operands)
                check_gates(len(steps) + times * len(once), line.number)
                steps += once * times
            self.known[name] = steps
        return self.known[name]

    def _call(self, line: Line, operands: gate_lists.Operands, depth: int) -> list[Step]:
        check_nesting(depth + 1, line.number)
        formals = self.blocks[line.word].formals
        if len(formals) != len(operands.names) or not all(operands.closed):
            raise Malformed(f"{quoted(line.word)} needs {len(formals)} variables, not marked as open", line.number)
        inside = self.steps(line.word, depth + 1)
        if formals == operands.names:
            return inside
        actual = dict(zip(formals, operands.names, strict=True))
        steps = [(gate, [actual.get(name, name) for name in on]) for gate, on in inside]
        for _, on in steps:
            gate_lists.check_distinct(on, line)
        return steps
