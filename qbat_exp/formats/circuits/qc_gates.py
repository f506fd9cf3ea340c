"""The built-in gates of `.qc` and `.tfc`."""

import re
from math import isfinite, ldexp, pi

from qbat_exp.formats.circuits.gate_lists import Line, Operands, Step, reversible_kind, steps_of
from qbat_exp.formats.circuits.names import STANDARD
from qbat_exp.formats.text_files import Malformed, quoted

_ON_ONE_QUBIT = {"h": "h", "y": "y", "s": "s", "p": "s", "s*": "sdg", "p*": "sdg", "t": "t", "t*": "tdg"}
_UNDER_CONTROLS = {"tof": "t", "x": "t", "not": "t", "cnot": "t", "swap": "f"}
# Zd and Z* are the inverse of Z, and so the same gate. They only ask for another spelling in T gates.
_UNDER_CONTROLS |= dict.fromkeys(("z", "zd", "z*", "cz", "ccz"), "z")
_ROTATION = re.compile(r"(r[xyz])\((.*)\)")
_DYADIC = re.compile(r"([-+]?)([0-9]{0,18})\*?pi(?:/2\^([0-9]{1,4})|/([1-9][0-9]{0,17}))?")
_SUPPORTED = "t1, t2, ..., f2, f3, ..., tof, cnot, swap, X, Y, Z, Zd, H, S, P, T, S*, P*, T*, Rx, Ry, Rz"


def built_in_steps(line: Line, operands: Operands) -> list[Step]:
    word = line.word.lower()
    rotation = _ROTATION.fullmatch(word)
    if rotation or word in _ON_ONE_QUBIT:
        # `T a b` is a CX to some programs and a controlled T to others.
        if operands.closed != (True,):
            raise Malformed(f"{quoted(line.word)} takes one variable. For a Toffoli, write tof", line.number)
        gate = type(STANDARD[rotation[1]])(_angle(rotation[2], line)) if rotation else STANDARD[_ON_ONE_QUBIT[word]]
        return [(gate, operands.names)]
    if (kind := _UNDER_CONTROLS.get(word) or reversible_kind(line)) is None:
        raise Malformed(f"the gate {quoted(line.word)} is not supported. Use {_SUPPORTED}", line.number)
    return steps_of(kind, operands, line)


def _angle(text: str, line: Line) -> float:
    if dyadic := _DYADIC.fullmatch(text):
        sign, numerator, power, divisor = dyadic.groups()
        return ldexp(int(sign + (numerator or "1")) * pi / int(divisor or 1), -int(power or 0))
    try:
        if isfinite(angle := float(text)):
            return angle
    except ValueError:
        pass
    raise Malformed(f"{quoted(text)} is not an angle such as 0.25 or 3pi/2^4", line.number)
