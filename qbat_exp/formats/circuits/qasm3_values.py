"""The constant expressions of OpenQASM 3 that Qiskit's importer lacks or gets wrong."""

import math
import operator
from typing import Any

from openqasm3 import ast
from qiskit_qasm3_import import types
from qiskit_qasm3_import.expression import ValueResolver
from qiskit_qasm3_import.state import physical_qubit_index

from qbat_exp.formats.circuits.limits import check_bits

_MAX_INTEGER_BITS = 4096
_FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")}
_FUNCTIONS |= {"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan}
_OPERATORS = {
    "**": lambda base, power: base**power if 0 <= power <= _MAX_INTEGER_BITS else math.pow(base, power),
    "%": operator.mod,
    "<<": lambda value, places: value * 2 ** min(places, 2 * _MAX_INTEGER_BITS),
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&&": lambda one, other: bool(one and other),
    "||": lambda one, other: bool(one or other),
}

Typed = tuple[Any, types.Type]


def constant(value: bool | int | float) -> Typed:
    if isinstance(value, bool):
        return value, types.Bool(const=True)
    if isinstance(value, int) and value.bit_length() > _MAX_INTEGER_BITS:
        raise ValueError(f"an integer is longer than the limit of {_MAX_INTEGER_BITS} bits")
    return (value, types.Int(const=True)) if isinstance(value, int) else (float(value), types.Float(const=True))


def declared_constant(value: Typed, kind: Any, size: int | None) -> Typed:
    """The value of `const kind[size] name = value`."""
    if isinstance(kind, ast.DurationType) and isinstance(value[1], types.Duration):
        return value
    number = _number(value)
    if isinstance(kind, ast.IntType | ast.UintType):
        return constant(int(number))
    if isinstance(kind, ast.AngleType):
        steps = 2 ** min(size or 64, 64)
        return constant(round(number / math.tau * steps) % steps / steps * math.tau)
    if isinstance(kind, ast.FloatType | ast.BoolType):
        return constant(float(number) if isinstance(kind, ast.FloatType) else bool(number))
    raise ValueError("a constant must be an int, uint, float, angle, bool or duration")


def _number(value: Typed) -> Any:
    if not isinstance(value[0], int | float):
        raise ValueError(f"a constant number is needed here, not '{value[1].pretty()}'")
    return value[0]


class Resolver(ValueResolver):
    def visit_Identifier(self, node: Any) -> Typed:
        check_bits((physical_qubit_index(node.name) or 0) + 1)
        return super().visit_Identifier(node)

    def visit_BinaryExpression(self, node: Any) -> Typed:
        if node.op.name not in _OPERATORS:
            return super().visit_BinaryExpression(node)
        return constant(_OPERATORS[node.op.name](_number(self.visit(node.lhs)), _number(self.visit(node.rhs))))

    def visit_FunctionCall(self, node: Any) -> Typed:
        if node.name.name not in _FUNCTIONS:
            raise ValueError(f"the function '{node.name.name}' is not supported")
        return constant(_FUNCTIONS[node.name.name](*(_number(self.visit(argument)) for argument in node.arguments)))

    def _index_collection(self, collection: Any, kind: Any, indexer: Any, base: Any) -> Typed:
        """Qiskit's slice is empty for `q[0:-1]` and `q[3:-1:0]`, and cut short past the end, all without a word."""
        ranged = isinstance(indexer, list) and len(indexer) == 1 and isinstance(indexer[0], ast.RangeDefinition)
        if not ranged or not isinstance(kind, types.BitArray | types.QubitArray):
            return super()._index_collection(collection, kind, indexer, base)
        parts = indexer[0].start, indexer[0].end, indexer[0].step
        start, end, step = (None if part is None else _number(self.visit(part)) for part in parts)
        step = 1 if step is None else step
        places = range(len(collection))
        if any(index is not None and not -len(places) <= index < len(places) for index in (start, end)):
            raise ValueError(f"the range leaves its register of {len(places)}. A range includes its end")
        stop = None if end is None or (step < 0 and places[end] == 0) else places[end] + (1 if step > 0 else -1)
        chosen = list(collection)[start:stop:step]
        return chosen, type(kind)(len(chosen))
