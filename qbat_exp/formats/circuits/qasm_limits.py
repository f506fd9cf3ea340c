"""Hold OpenQASM text against the limits before Qiskit reads it: a few lines can ask for billions of gates."""

import re

from qbat_exp.formats.circuits.limits import check_bits, check_gates, check_nesting

_STATEMENT = re.compile(r"([^;{}]*)([;{}]|\Z)")
_REGISTER = re.compile(r"(qreg|creg)\s+(\w+)\s*\[\s*([0-9]+)\s*\]|(qubit|bit)\s*\[\s*([0-9]+)\s*\]\s*(\w+)")
_DEFINITION = re.compile(r"gate\s+(\w+)")
_UNINDEXED_NAME = re.compile(r"\b[^\W0-9]\w*+(?!\s*\[)")


def check_qasm_size(code: str) -> None:
    """`code` has no comments."""
    registers: dict[str, int] = {}
    bits = {"q": 0, "c": 0}
    gates: dict[str, tuple[int, int]] = {}  # of each definition: its size when expanded, and how deep it nests
    scopes = [[0, 0]]  # the same two numbers for the program and for each open brace
    defining = None
    line = 1
    for match in _STATEMENT.finditer(code):
        statement, end = match[1].lstrip(), match[2]
        start = line + match[1].count("\n", 0, len(match[1]) - len(statement))
        line += match[1].count("\n")
        _check_parentheses(statement, start)
        if register := _REGISTER.match(statement):
            size = int((register[3] or register[5]).lstrip("0")[:12] or 0)
            registers[register[2] or register[6]] = size
            kind = "q" if statement.startswith("q") else "c"
            bits[kind] += size
            check_bits(bits[kind], start)
        elif end == "{":
            if len(scopes) == 1:
                defining = _DEFINITION.match(statement)
            scopes.append([0, 0])
            check_nesting(len(scopes) - 1, start)
        elif end == "}" and len(scopes) > 1:
            size, depth = scopes.pop()
            if defining and len(scopes) == 1:
                gates[defining[1]] = max((max(size, 1), depth + 1), gates.get(defining[1], (0, 0)))
                check_nesting(depth + 1, start)
            else:
                scopes[-1][0] += size
        elif statement:
            names = _UNINDEXED_NAME.findall(statement)
            size, depth = max((gates[name] for name in names if name in gates), default=(1, 0))
            repeats = 1 if defining and len(scopes) > 1 else max((registers.get(name, 1) for name in names), default=1)
            scopes[-1][0] += size * repeats
            scopes[-1][1] = max(scopes[-1][1], depth)
        check_gates(scopes[-1][0], start)


def _check_parentheses(statement: str, line: int) -> None:
    depth = 0
    for bracket in re.findall(r"[()]", statement) if "(" in statement else ():
        depth += 1 if bracket == "(" else -1
        check_nesting(depth, line)
