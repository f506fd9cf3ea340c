"""An incrementer of logarithmic depth, whose carries come from a prefix tree.

It is the adder of Draper, Kutin, Rains and Svore, "A Logarithmic-Depth Quantum Carry-Lookahead Adder", with one
addend fixed, so that every carry is the AND of the bits below it.
"""

from qiskit import QuantumCircuit

from qbat_exp.circuits.construction import significance

Span = tuple[int, int]
"""The AND of the bits from the first position up to, and without, the second."""


def log_depth_incrementer(m: int, direction: str) -> QuantumCircuit:
    """The successor on m data qubits, followed by fewer than 2m clean ancillas.

    >>> log_depth_incrementer(8, "L").num_qubits
    16
    """
    bits = significance(m, direction)
    blocks, prefixes = _tree(m - 1)
    qubit_of = {(position, position + 1): qubit for position, qubit in enumerate(bits)}
    qubit_of |= {span: m + index for index, span in enumerate(blocks + prefixes)}
    scaffold = [span for span in reversed(blocks) if span[0] > 0]
    carries = QuantumCircuit(len(qubit_of))
    for span in blocks + prefixes + scaffold:
        low, high = _halves(span)
        carries.rccx(qubit_of[low], qubit_of[high], qubit_of[span])

    circuit = carries.copy()
    for position in reversed(range(1, m)):
        circuit.cx(qubit_of[0, position], bits[position])
    # A carry is also the AND of the negated new bits below it. Bit 0 is not yet flipped, so it is already negated.
    for qubit in bits[1:-1]:
        circuit.x(qubit)
    circuit.compose(carries.reverse_ops(), inplace=True)
    circuit.x(bits[: max(m - 1, 1)])
    return circuit


def _tree(length: int) -> tuple[list[Span], list[Span]]:
    """The aligned blocks of 2, 4, 8... bits, and the other prefixes. Each comes after its two halves."""
    sizes = [2**level for level in range(1, length.bit_length())]
    blocks = [(start, start + size) for size in sizes for start in range(0, length - size + 1, size)]
    prefixes = [(0, end) for end in range(3, length + 1) if end.bit_count() > 1]
    return blocks, sorted(prefixes, key=lambda span: -_lowest_bit(span[1]))


def _halves(span: Span) -> tuple[Span, Span]:
    start, end = span
    cut = end - min(_lowest_bit(end - start), (end - start) // 2)
    return (start, cut), (cut, end)


def _lowest_bit(number: int) -> int:
    return number & -number
