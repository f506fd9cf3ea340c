"""Qiskit's OpenQASM 2 reader, for files that leave gates undefined or define a name for several widths."""

import re
from collections import Counter
from functools import partial

from qiskit import QuantumCircuit, qasm2

from qbat_exp.formats.circuits.names import implied_gate
from qbat_exp.formats.text_files import Malformed, line_at, quoted

_START = r"(?:\A|(?<=[;{}]))\s*+(?:if\s*\([^();]*\)\s*)?"
_FIRST_WORD = re.compile(_START + r"(\w+)")
_DEFINED = re.compile(r"\b(gate|opaque|qreg|creg)\s+(\w+)")
_KEYWORDS = {"OPENQASM", "include", "gate", "opaque", "qreg", "creg", "measure", "reset", "barrier", "U", "CX"}
_LEGACY = {gate.name: gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}  # Qiskit's exporter leaves these undefined
_IN_QELIB1 = {name for name, gate in _LEGACY.items() if not gate.builtin} - {"delay"}
_LOCATED = re.compile(r"<input>:([0-9]+),[0-9]+: (.*)", re.DOTALL)


def parse_qasm2(code: str) -> QuantumCircuit:
    """`code` has no comments, and includes nothing but the standard library."""
    calls = _Calls(code.replace('"stdgates.inc"', '"qelib1.inc"'))
    try:
        return qasm2.loads(
            calls.code, include_path=(), custom_instructions=calls.known, custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
        )
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust code is not an Exception
        cause = getattr(error, "message", str(error))
        for (name, _), spelling in calls.spellings.items():
            cause = cause.replace(f"'{spelling}'", f"'{name}'")
        if located := _LOCATED.match(cause):
            raise Malformed(located[2][:200], int(located[1])) from error
        raise Malformed(cause[:200]) from error


def round_trip(circuit: QuantumCircuit) -> QuantumCircuit:
    return parse_qasm2(qasm2.dumps(circuit))


class _Calls:
    """Qiskit allows a name one meaning. Where a name's meaning depends on the width, each gets its own spelling."""

    def __init__(self, code: str) -> None:
        declared = _DEFINED.findall(code)
        gates = [name for kind, name in declared if kind == "gate"]
        library = _IN_QELIB1 if "qelib1.inc" in code else set()
        self._taken, self._own = {name for _, name in declared}, set(gates)
        unclear = {name for name, count in Counter([*gates, *library]).items() if count > 1}
        unclear |= set(_FIRST_WORD.findall(code)) - self._taken - _KEYWORDS - set(_LEGACY)
        shadowed = {name for kind, name in declared if kind != "opaque"} - library
        self.known = [gate for name, gate in _LEGACY.items() if name not in shadowed]
        self.spellings: dict[tuple[str, int], str] = {}
        self._bodies: dict[tuple[str, int], list[str]] = {}
        self._pending: tuple[tuple[str, int], int] | None = None
        self.code = code
        if unclear:
            statement = re.compile(rf"({_START}(gate\s+)?)(\w+)([^;{{}}]*+)(?=(\{{[^{{}}]*+\}})?)")
            self.code = statement.sub(partial(self._respelled, unclear), code)

    def _respelled(self, unclear: set[str], statement: re.Match[str]) -> str:
        lead, defines, name, rest, body = statement.groups("")
        if self._pending and statement.start() >= self._pending[1]:
            # A definition counts from its closing brace, so its body can call the library's gate of that name.
            self.spellings[self._pending[0]] = self._spelling(*self._pending[0])
            self._pending = None
        if name not in unclear:
            return statement[0]
        key = name, rest.rpartition(")")[2].count(",") + 1
        if defines:
            return lead + self._define(key, statement, rest + body) + rest
        if key not in self.spellings and name not in self._own and (implied := implied_gate(*key)):
            self.spellings[key] = spelling = self._spelling(*key)
            self.known.append(qasm2.CustomInstruction(spelling, implied.parameters, key[1], implied.build, True))
        if key not in self.spellings and name in self._own and name not in _IN_QELIB1:
            raise Malformed(f"{quoted(name)} is not defined for {key[1]} qubits", line_at(self.code, statement.end(1)))
        return lead + self.spellings.get(key, name) + rest

    def _define(self, key: tuple[str, int], statement: re.Match[str], text: str) -> str:
        words = re.findall(r"\w+|\S", text)
        if key not in self._bodies:
            self._bodies[key], self._pending = words, (key, max(statement.end(5), statement.end()))
            return self._spelling(*key)
        if words != self._bodies[key]:
            cause = f"{quoted(key[0])} has two different definitions for {key[1]} qubits. Rename one"
            raise Malformed(cause, line_at(self.code, statement.end(1)))
        return f"{self._spelling(*key)}_again_{statement.start()}"

    def _spelling(self, name: str, width: int) -> str:
        spelling = f"{name}__{width}"
        while spelling in self._taken:
            spelling += "_"
        return spelling
