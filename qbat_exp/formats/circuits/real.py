"""RevLib's `.real` format: Toffoli, Fredkin, Peres and V gates, with `-name` for an open control."""

from collections.abc import Iterator

from qiskit.circuit import QuantumCircuit

from qbat_exp.formats.circuits import gate_lists
from qbat_exp.formats.circuits.gate_lists import Line, Step
from qbat_exp.formats.text_files import Malformed, quoted

# These say how the function is embedded. The circuit is the same without them.
_REMARKS = {".version", ".inputs", ".outputs", ".constants", ".garbage", ".inputbus", ".outputbus", ".state", ".model"}


def parse_real(text: str) -> QuantumCircuit:
    r"""Qubit i is the i-th name of `.variables`.

    >>> [gate.name for gate in parse_real(".variables a b c\n.begin\nt3 a b c\nt1 a\n.end").data]
    ['ccx', 'x']
    """
    last_line = gate_lists.last_line(text)
    lines = gate_lists.lines_of(text)
    names = _header(lines, last_line)
    circuit = gate_lists.circuit_of(names, _steps(lines, set(names), last_line))
    for line in lines:
        raise Malformed(f"{quoted(line.word)} comes after .end", line.number)
    return circuit


def _header(lines: Iterator[Line], last_line: int) -> list[str]:
    names: list[str] = []
    count = None
    for line in lines:
        word = line.word.lower()
        if word == ".begin":
            if not names:
                raise Malformed("no .variables are named before .begin", line.number)
            if count is not None and count[1].lstrip("0") != str(len(names)):
                raise Malformed(f".numvars is {quoted(count[1])}, but .variables names {len(names)}", count[0])
            if line.rest:
                raise Malformed("a gate needs a line of its own, below .begin", line.number)
            return names
        if word == ".numvars":
            count = line.number, " ".join(line.rest)
        elif word == ".variables":
            gate_lists.declare(names, line)
        elif word == ".define":
            # RevLib's files may spell out their standard gates in smaller ones. Any other gate is refused where used.
            if not any(inner.word.lower() == ".enddefine" for inner in lines):
                raise Malformed(".define has no .enddefine", line.number)
        elif word not in _REMARKS:
            raise Malformed(f"{quoted(line.word)} is not supported before .begin", line.number)
    raise Malformed("the file stops before .begin", last_line)


def _steps(lines: Iterator[Line], variables: set[str], last_line: int) -> Iterator[Step]:
    for line in lines:
        if line.word.lower() == ".end":
            return
        if (kind := gate_lists.reversible_kind(line)) is None:
            supported = ", ".join(gate_lists.TARGETS)
            raise Malformed(f"the gate {quoted(line.word)} is not supported. Use {supported}", line.number)
        yield from gate_lists.steps_of(kind, gate_lists.operands_of(line, variables, ".variables"), line)
    raise Malformed("the file stops before .end, so it may be cut short", last_line)
