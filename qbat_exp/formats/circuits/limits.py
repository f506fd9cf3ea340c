"""The largest circuit that a file may hold, in any format."""

from qbat_exp.formats.text_files import MEGABYTE, Malformed

MAX_BYTES = 64 * MEGABYTE
MAX_BITS = 10_000
MAX_GATES = 2_000_000
MAX_NESTING = 50


def check_bits(count: int, line: int | None = None) -> None:
    if count > MAX_BITS:
        raise Malformed(f"the circuit is wider than the limit of {MAX_BITS:,} qubits or bits", line)


def check_gates(count: int, line: int | None = None) -> None:
    if count > MAX_GATES:
        raise Malformed(f"the circuit expands to more than the limit of {MAX_GATES:,} gates", line)


def check_nesting(depth: int, line: int | None = None) -> None:
    if depth > MAX_NESTING:
        raise Malformed(f"definitions or brackets are nested deeper than the limit of {MAX_NESTING}", line)
