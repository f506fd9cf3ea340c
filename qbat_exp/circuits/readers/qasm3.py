"""Qiskit's OpenQASM 3 importer, with a line and a cause for every error."""

import re
from contextlib import redirect_stderr
from io import StringIO
from typing import Any

import openqasm3
from qiskit import QuantumCircuit, qasm3
from qiskit_qasm3_import.converter import ConvertVisitor

from qbat_exp.circuits.readers.limits import check_bits
from qbat_exp.text_files import MEGABYTE, Malformed, quoted

MAX_QASM3_BYTES = 8 * MEGABYTE  # the parser is pure Python, and would take many minutes over more
_EXPORTED_MCPHASE = re.compile(r"\bgate (mcphase\w*)\(_gate_p_0\)([^}]*)")
_LOCATED = re.compile(r"L?([0-9]+)[,:]C?[0-9]+: (.*)", re.DOTALL)


class _Converter(ConvertVisitor):
    line: int | None = None

    def visit(self, node: Any, context: Any = None) -> Any:
        if node.span is not None:
            self.line = node.span.start_line
        return super().visit(node, context)

    def _resolve_constant_int(self, node: Any, context: Any) -> int:
        """The size of a register or a number of controls, which an expression can hide from a scan of the text."""
        value: int = super()._resolve_constant_int(node, context)
        check_bits(value, self.line)
        return value


def parse_qasm3(code: str) -> QuantumCircuit:
    if len(code) > MAX_QASM3_BYTES:
        raise Malformed(f"OpenQASM 3 has a limit of {MAX_QASM3_BYTES // MEGABYTE} MB. Save the circuit as QPY")
    converter = _Converter()
    try:
        with redirect_stderr(StringIO()):  # ANTLR prints what it also raises
            program = openqasm3.parse(_with_dropped_arguments(code))
        circuit: QuantumCircuit = converter.convert(program).circuit
    except Malformed:
        raise
    except Exception as error:
        raise _explained(error, converter.line) from error
    circuit._layout = None  # physical qubits such as $0 are compiled afresh, like any others
    return circuit


def round_trip(circuit: QuantumCircuit) -> QuantumCircuit:
    return parse_qasm3(qasm3.dumps(circuit))


def _with_dropped_arguments(code: str) -> str:
    """Qiskit 2.5 exports a wide MCX with a call to `mcphase` that lacks its argument. The body does not use it."""
    for name, body in _EXPORTED_MCPHASE.findall(code):
        if "_gate_p_0" not in body:
            code = re.sub(rf"\b{name}(?= _gate_q_)", f"{name}(pi)", code)
    return code


def _explained(error: Exception, line: int | None) -> Malformed:
    reason = error.__cause__.args[0] if error.__cause__ and error.__cause__.args else None
    if (token := getattr(reason, "offendingToken", None)) is not None:
        return Malformed(f"syntax error at {quoted(token.text)}", token.line)
    cause = getattr(error, "message", str(error)) or type(error).__name__
    if located := _LOCATED.match(cause):
        return Malformed(located[2][:200], int(located[1]))
    return Malformed(cause[:200], line)
