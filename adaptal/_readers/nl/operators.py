"""The operators of .nl expressions by their codes, as operations on CasADi scalars."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import casadi
import numpy as np
from casadi import SX, if_else

PLUS, MINUS, TIMES, DIVIDE, NEGATE, IF, SUM = 0, 1, 2, 3, 16, 35, 54
POWERS = 5, 80
# Codes of our own: the leaves, and what is added to a power's if its exponent is a number.
VARIABLE, NUMBER, BY_NUMBER = -1, -2, 100
STATED = -1
"""In place of the number of operands, where the file states it."""
_GROUP = 8


class Operator(NamedTuple):
    operands: int
    apply: Callable[..., Any]


def _unary(name: str) -> Operator:
    return Operator(1, partial(SX.unary, getattr(casadi, f"OP_{name}")))


def _binary(name: str) -> Operator:
    return Operator(2, partial(SX.binary, getattr(casadi, f"OP_{name}")))


def _folded(combine: Callable[[SX, SX], SX], neutral: float, *first: int) -> Operator:
    """Many operands are combined in groups, since CasADi is slow on a deep formula."""

    def apply(head: SX, *rest: SX) -> SX:
        while len(rest) > _GROUP:
            groups = (rest[k : k + _GROUP] for k in range(0, len(rest), _GROUP))
            rest = tuple(reduce(combine, group, SX(neutral)) for group in groups)
        return reduce(combine, (head, *rest), *first)

    return Operator(STATED, apply)


def _quotient(a: SX, b: SX) -> SX:
    return casadi.sign(a / b) * casadi.floor(casadi.fabs(a / b))


def _sign(a: SX) -> SX:
    return 1 - 2 * (a < 0)


def _power(a: SX, b: SX) -> SX:
    """At a = 0 the slope by b is 0, not 0·log 0, and those by a are as for a constant b."""
    plain, frozen = (b == 0) + (b == 1), casadi.floor(b * 2.0**60) / 2.0**60
    away = if_else(a == 0, 1, a) ** b
    at_zero = if_else(plain, 1 - frozen + frozen * a, if_else((a == 0) > plain, a, 1) ** frozen)
    return if_else(a == 0, at_zero, away)


def _logistic(a: SX) -> SX:
    small = casadi.exp(-_sign(a) * a)
    return if_else(a < 0, small, 1) / (1 + small)


# At kinks the slopes are those of the AMPL Solver Library: of |a| and of `less` the right one, and
# of the first operand that attains a minimum or a maximum.
OPERATORS = {
    0: _binary("ADD"),
    1: _binary("SUB"),
    2: _binary("MUL"),
    3: _binary("DIV"),
    4: _binary("FMOD"),
    5: Operator(2, _power),
    6: Operator(2, lambda a, b: if_else(a < b, 0, a - b)),
    11: _folded(lambda a, b: if_else(b < a, b, a), np.inf),
    12: _folded(lambda a, b: if_else(a < b, b, a), -np.inf),
    13: _unary("FLOOR"),
    14: _unary("CEIL"),
    15: Operator(1, lambda a: _sign(a) * a),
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
    35: Operator(3, if_else),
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
    54: _folded(casadi.plus, 0),
    55: Operator(2, _quotient),
    70: _folded(casadi.logic_and, 1, 1),
    71: _folded(casadi.logic_or, 0, 0),
    79: Operator(1, _logistic),
    80: Operator(2, lambda a, b: _sign(a) * _power(_sign(a) * a, b)),
}
ARITY = np.array([OPERATORS[k].operands if k in OPERATORS else 0 for k in range(BY_NUMBER)])
"""By the file's codes; 0 for those that are refused."""
OPERATORS[5 + BY_NUMBER] = _binary("POW")
OPERATORS[80 + BY_NUMBER] = Operator(2, lambda a, b: _sign(a) * (_sign(a) * a) ** b)

_UNSUPPORTED = {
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
    75: "somesame",
}


def refusal(code: int) -> str:
    if code in _UNSUPPORTED:
        return f"the operator o{code} ({_UNSUPPORTED[code]}) is not supported"
    return f"unknown operator o{code}"
