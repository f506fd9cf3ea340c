"""OpenQASM 2 and 3, through Qiskit's readers."""

import re
from functools import partial
from pathlib import Path

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import XGate

from qbat_exp.circuits.readers.definitions import check_definitions, restore_mcx
from qbat_exp.circuits.readers.qasm_limits import check_qasm_size
from qbat_exp.text_files import Malformed, line_at, quoted

_COMMENT_OR_STRING = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_VERSION = re.compile(r"\s*OPENQASM\s+([0-9]+)")
_MCX_CALL = re.compile(r"\b(mcx|mcx_gray)(?=\s+[^\W0-9])([^;{}]*)")
_LOCATED = re.compile(r"(.*?):([0-9]+),[0-9]+: (.*)", re.DOTALL)


def parse_qasm(text: str, folder: Path) -> QuantumCircuit:
    """`folder` is where OpenQASM 2 looks for included files."""
    code = _COMMENT_OR_STRING.sub(partial(_without_comment, text), text)
    check_qasm_size(code)
    declared = _VERSION.match(code)
    version = declared[1] if declared else "2" if "qelib1.inc" in code or "stdgates.inc" not in code else "3"
    if not declared and version == "2" and re.search(r"\bqubit\b", code) and "qreg" not in code:
        version = "3"
    if version == "2":
        circuit, round_trip = _parse_qasm2(code, folder), _qasm2_round_trip
    elif version == "3":
        from qbat_exp.circuits.readers import qasm3  # its parser takes half a second to import

        circuit, round_trip = qasm3.parse_qasm3(_name_mcx_calls(code, "ctrl({}) @ x")[0]), qasm3.round_trip
    else:
        raise Malformed(
            f"OpenQASM {quoted(version)} is not supported. Use 2 or 3", line_at(code, code.find("OPENQASM"))
        )
    try:
        check_definitions(circuit, known={})
        restore_mcx(circuit, round_trip)
    except (ArithmeticError, ValueError, TypeError, RecursionError) as error:
        raise Malformed(f"a gate's definition cannot be evaluated: {error}") from error
    except Malformed as error:
        for opaque in re.finditer(r"\bopaque\s+(\w+)", code):
            if quoted(opaque[1]) in str(error):
                error.line = line_at(code, opaque.start())
        raise
    return circuit


def _without_comment(text: str, match: re.Match[str]) -> str:
    if match[0].startswith("/*") and not match[0].endswith("*/"):
        raise Malformed("the comment is never closed", line_at(text, match.start()))
    return match[0] if match[0].startswith('"') else " " + "\n" * match[0].count("\n")


def _defined_names(code: str) -> set[str]:
    return set(re.findall(r"\bgate\s+(\w+)", code))


def _name_mcx_calls(code: str, spelling: str) -> tuple[str, set[int]]:
    """MQT's files call `mcx` with any number of controls and never define it. Spell each call by that number."""
    defined = _defined_names(code)
    counts = set()

    def spelled(call: re.Match[str]) -> str:
        if call[1] in defined or "," not in call[2]:
            return call[0]
        counts.add(controls := call[2].count(","))
        return spelling.format(controls) + call[2]

    return _MCX_CALL.sub(spelled, code), counts


def _parse_qasm2(code: str, folder: Path) -> QuantumCircuit:
    spelling = "mcx_with_{}_controls"
    code, counts = _name_mcx_calls(code, spelling)
    # Qiskit's exporter uses more gates than qelib1.inc has. A file's own definition of such a name comes first.
    defined = _defined_names(code)
    known = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
    for count in counts:
        build = partial(XGate().control, count, annotated=False)
        known.append(qasm2.CustomInstruction(spelling.format(count), 0, count + 1, build, builtin=True))
    try:
        return qasm2.loads(
            code, include_path=[folder], custom_instructions=known, custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
        )
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust code is not an Exception
        cause = getattr(error, "message", str(error))
        if (located := _LOCATED.match(cause)) and located[1] == "<input>":
            raise Malformed(located[3][:200], int(located[2])) from error
        raise Malformed(cause[:200]) from error


def _qasm2_round_trip(circuit: QuantumCircuit) -> QuantumCircuit:
    return _parse_qasm2(qasm2.dumps(circuit), Path())
