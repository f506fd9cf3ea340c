"""OpenQASM 2 and 3, through Qiskit's readers."""

import re
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from qbat_exp.formats.circuits import qasm2
from qbat_exp.formats.circuits.definitions import Definitions
from qbat_exp.formats.circuits.qasm_limits import check_qasm_size
from qbat_exp.formats.circuits.qasm_text import Source
from qbat_exp.formats.text_files import Malformed, line_at, quoted

_VERSION = re.compile(r"\s*OPENQASM\s+([0-9]+)")


def parse_qasm(text: str, folder: Path) -> QuantumCircuit:
    """`folder` is where included files are looked for."""
    source = Source(text, folder)
    try:
        return _parse(source.code, source.libraries)
    except Malformed as error:
        if error.line in source.included:
            raise Malformed(f"in {quoted(source.included[error.line])}: {error}", error.line) from error
        raise


def _parse(code: str, libraries: set[str]) -> QuantumCircuit:
    check_qasm_size(code)
    version = _version(code, libraries)
    if version == "2":
        circuit, round_trip = qasm2.parse_qasm2(code), qasm2.round_trip
    elif version == "3":
        from qbat_exp.formats.circuits import qasm3  # its parser takes half a second to import

        circuit, round_trip = qasm3.parse_qasm3(code), qasm3.round_trip
    else:
        line = line_at(code, code.find("OPENQASM"))
        raise Malformed(f"OpenQASM {quoted(version)} is not supported. Use 2 or 3", line)
    try:
        return Definitions(round_trip).circuit(circuit)[0]
    except (ArithmeticError, ValueError, TypeError, RecursionError, QiskitError) as error:
        raise Malformed(f"a gate's definition cannot be evaluated: {error}") from error
    except Malformed as error:
        for opaque in re.finditer(r"\bopaque\s+(\w+)", code):
            if quoted(opaque[1]) in str(error):
                error.line = line_at(code, opaque.start())
        raise


def _version(code: str, libraries: set[str]) -> str:
    if declared := _VERSION.match(code):
        return declared[1]
    declares_as_3 = re.search(r"\bqubit\b", code) and "qreg" not in code
    return "3" if libraries == {"stdgates.inc"} or declares_as_3 else "2"
