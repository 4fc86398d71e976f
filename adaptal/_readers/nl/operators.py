"""The operators of .nl expressions by their codes, as operations on CasADi scalars."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import casadi
from casadi import SX

IF_THEN_ELSE = 35


class Operator(NamedTuple):
    operands: int | None
    """None where the file states their number."""
    apply: Callable[..., Any]


def _unary(name: str) -> Operator:
    return Operator(1, partial(SX.unary, getattr(casadi, f"OP_{name}")))


def _binary(name: str) -> Operator:
    return Operator(2, partial(SX.binary, getattr(casadi, f"OP_{name}")))


def _folded(name: str) -> Operator:
    combine = _binary(name).apply
    return Operator(None, lambda *operands: reduce(combine, operands))


def _quotient(a: SX, b: SX) -> SX:
    return casadi.sign(a / b) * casadi.floor(casadi.fabs(a / b))


OPERATORS = {
    0: _binary("ADD"),
    1: _binary("SUB"),
    2: _binary("MUL"),
    3: _binary("DIV"),
    4: _binary("FMOD"),
    5: _binary("POW"),
    6: Operator(2, lambda a, b: casadi.fmax(a - b, 0)),
    11: _folded("FMIN"),
    12: _folded("FMAX"),
    13: _unary("FLOOR"),
    14: _unary("CEIL"),
    15: _unary("FABS"),
    16: _unary("NEG"),
    20: _binary("OR"),
    21: _binary("AND"),
    22: _binary("LT"),
    23: _binary("LE"),
    24: _binary("EQ"),
    28: Operator(2, casadi.ge),
    29: Operator(2, casadi.gt),
    30: _binary("NE"),
    34: _unary("NOT"),
    IF_THEN_ELSE: Operator(3, casadi.if_else),
    37: _unary("TANH"),
    38: _unary("TAN"),
    39: _unary("SQRT"),
    40: _unary("SINH"),
    41: _unary("SIN"),
    42: Operator(1, casadi.log10),
    43: _unary("LOG"),
    44: _unary("EXP"),
    45: _unary("COSH"),
    46: _unary("COS"),
    47: _unary("ATANH"),
    48: _binary("ATAN2"),
    49: _unary("ATAN"),
    50: _unary("ASINH"),
    51: _unary("ASIN"),
    52: _unary("ACOSH"),
    53: _unary("ACOS"),
    54: _folded("ADD"),
    55: Operator(2, _quotient),
    70: _folded("AND"),
    71: _folded("OR"),
}

UNSUPPORTED = {
    56: "precision",
    57: "round",
    58: "trunc",
    59: "count",
    60: "numberof",
    61: "numberof, on strings",
    62: "atleast",
    63: "atmost",
    64: "a piecewise-linear term",
    65: "if-then-else, on strings",
    66: "exactly",
    67: "not atleast",
    68: "not atmost",
    69: "not exactly",
    72: "==> else",
    73: "<==>",
    74: "alldiff",
}
