"""From expressions in prefix notation to CasADi's graphs, without recursion."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

import casadi
from casadi import SX

from .operators import IF_THEN_ELSE, OPERATORS, UNSUPPORTED
from .source import NlError, Source, checked_count, checked_index

Expression: TypeAlias = SX | float
"""A lone number stays a float, so that linear rows cost no call to CasADi."""

_NUMBER_KINDS = {"n": "d", "l": "i", "s": "h"}
_UNSUPPORTED_TAGS = {"f": "imported functions", "h": "strings"}


@dataclass(slots=True)
class _Pending:
    """An operator that waits for its operands."""

    code: int
    count: int
    guard: SX | None
    """The condition under which its value is used, inside a branch of an if-then-else."""
    operands: list[SX] = field(default_factory=list)

    def next_guard(self) -> SX | None:
        if self.code != IF_THEN_ELSE or not self.operands:
            return self.guard
        condition = self.operands[0]
        taken = condition if len(self.operands) == 1 else casadi.logic_not(condition)
        return taken if self.guard is None else casadi.logic_and(self.guard, taken)


class Expressions:
    """The variables that expressions have used so far, and the defined ones, numbered from n."""

    def __init__(self, n: int, defined_count: int) -> None:
        self._n, self._count = n, n + defined_count
        self.symbols: dict[int, SX] = {}
        self._defined: dict[int, SX] = {}

    def variable(self, index: int) -> SX:
        if checked_index(index, self._count, "variable") >= self._n:
            if index not in self._defined:
                raise NlError(f"the defined variable {index} is used before its V segment")
            return self._defined[index]
        if index not in self.symbols:
            self.symbols[index] = SX.sym(f"x{index}")
        return self.symbols[index]

    def linear(self, terms: Iterable[tuple[int, float]]) -> SX:
        return sum((value * self.variable(index) for index, value in terms if value), SX(0))

    def define(self, index: int, value: SX) -> None:
        if not self._n <= index < self._count:
            raise NlError(f"the header declares no defined variable {index}")
        if index in self._defined:
            raise NlError(f"the variable {index} is defined twice")
        self._defined[index] = value

    def read(self, source: Source) -> Expression:
        stack: list[_Pending] = []
        while True:
            guard = stack[-1].next_guard() if stack else None
            tag = source.tag()
            if tag == "o":
                stack.append(_Pending(*_operator(source), guard))
                continue
            value = self._leaf(tag, source, guard)
            while stack:
                top = stack[-1]
                top.operands.append(SX(value) if isinstance(value, float) else value)
                if len(top.operands) < top.count:
                    break
                value = OPERATORS[top.code].apply(*stack.pop().operands)
            else:
                return value

    def _leaf(self, tag: str, source: Source, guard: SX | None) -> Expression:
        if tag == "v":
            variable = self.variable(*source.fields("i"))
            # A branch not taken may be NaN, as √x is for x < 0. Differentiation in reverse would
            # carry that to x as 0·NaN, were it not stopped here.
            return variable if guard is None else casadi.if_else(guard, variable, 0)
        if tag in _NUMBER_KINDS:
            (number,) = source.fields(_NUMBER_KINDS[tag])
            if tag != "n" and abs(number) >= 2**63:
                raise NlError("a whole number in an expression is too large")
            if math.isnan(number):
                raise NlError("a number in an expression is nan")
            return float(number)
        if tag in _UNSUPPORTED_TAGS:
            raise NlError(f"{_UNSUPPORTED_TAGS[tag]} are not supported")
        raise NlError(f"expected an operator, a variable or a number, found {tag!r}")


def _operator(source: Source) -> tuple[int, int]:
    """Its code, and the number of its operands."""
    (code,) = source.fields("i")
    if code in UNSUPPORTED:
        raise NlError(f"the operator o{code} ({UNSUPPORTED[code]}) is not supported")
    if code not in OPERATORS:
        raise NlError(f"unknown operator o{code}")
    return code, OPERATORS[code].operands or checked_count(source.record("i")[0], least=1)
