"""Read a user's circuit from QPY, OpenQASM 2 or 3, RevLib `.real`, `.tfc` or `.qc`."""

import gzip
import re
import zlib
from io import BytesIO
from pathlib import Path

from qiskit import QuantumCircuit

from qbat_exp.formats.circuits.limits import MAX_BYTES
from qbat_exp.formats.circuits.qasm import parse_qasm
from qbat_exp.formats.circuits.qc import parse_qc
from qbat_exp.formats.circuits.qpy import QPY_MARK, parse_qpy
from qbat_exp.formats.circuits.real import parse_real
from qbat_exp.formats.text_files import FilePath, Malformed, decode, read_bytes, within_limit

__all__ = ["SUFFIXES", "read_circuit"]

SUFFIXES = (".qpy", ".qpy.gz", ".qasm", ".qasm2", ".qasm3", ".real", ".tfc", ".qc")
_VARIABLES = re.compile(r"^[ \t]*\.(variables|v)\s", re.IGNORECASE | re.MULTILINE)
_GZIP_MARK = b"\x1f\x8b"


def read_circuit(path: FilePath) -> QuantumCircuit:
    """The one circuit in a file. Raises `InputError` with the file's name, the line and the cause."""
    try:
        return _parse(_unzipped(read_bytes(path, MAX_BYTES)), Path(path))
    except Malformed as error:
        raise error.in_file(path) from None


def _parse(data: bytes, path: Path) -> QuantumCircuit:
    """The content decides where it can, so that a file saved as `adder.real.txt` is read too."""
    name = path.name.lower().removesuffix(".gz")
    if data.startswith(QPY_MARK) or name.endswith(".qpy"):
        return parse_qpy(data)
    text = decode(data)
    declared = None if ".qasm" in Path(name).suffix else _VARIABLES.search(text)
    keyword = declared[1].lower() if declared else None
    if keyword == "variables" or (keyword is None and name.endswith(".real")):
        circuit = parse_real(text)
    elif keyword == "v" or name.endswith((".tfc", ".qc")):
        circuit = parse_qc(text)
    elif name.endswith(SUFFIXES) or "OPENQASM" in text:
        circuit = parse_qasm(text, path.parent)
    else:
        raise Malformed(f"the format is not known. Circuit files end in {', '.join(SUFFIXES)}")
    circuit.name = path.stem
    return circuit


def _unzipped(data: bytes) -> bytes:
    if not data.startswith(_GZIP_MARK):
        return data
    try:
        return within_limit(gzip.GzipFile(fileobj=BytesIO(data)).read(MAX_BYTES + 1), MAX_BYTES)
    except (OSError, EOFError, zlib.error) as error:
        raise Malformed(f"the gzip data is damaged: {error}") from error
