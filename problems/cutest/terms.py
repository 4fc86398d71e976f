"""Stand-ins for numbers, which record the arithmetic that S2MPJ's functions do on them.

Recording costs far less than a CasADi call, and most of what those functions compute is never
used. Arithmetic on parameters alone is not recorded but done, for a whole family at once.
"""

from collections.abc import Callable
from functools import partialmethod
from itertools import count
from typing import Any

import numpy as np
import scipy.special

from .structure import Vector

_serials = count()


class MembersDiffer(Exception):
    """Parameters steer the code, and not all members of the family the same way."""

    def __init__(self, labels: Vector) -> None:
        self.labels = labels


def numeric(operation: str) -> Callable[..., Any]:
    return scipy.special.erf if operation == "erf" else getattr(np, operation)


class Term:
    """A NumPy `operation` on `operands`, or a leaf: an "input", or "data" with a value a member.

    `decide` answers comparisons that depend on the inputs. It is None for data.
    """

    __slots__ = ("decide", "operands", "operation", "serial")

    def __init__(
        self, operation: str, operands: tuple[Any, ...], decide: Callable[["Term"], bool] | None
    ) -> None:
        self.operation, self.operands, self.decide = operation, operands, decide
        self.serial = next(_serials)

    def item(self) -> "Term":
        return self

    def __pos__(self) -> "Term":
        return self

    def __bool__(self) -> bool:
        return compare("not_equal", self, 0.0)

    def __int__(self) -> int:
        if self.decide:
            raise TypeError("a variable is used as a whole number")
        raise MembersDiffer(self.operands[0])

    def __pow__(self, exponent: Any) -> Any:
        # The power rule would give these two a derivative of 0·∞ at zero.
        if isinstance(exponent, Term) and not exponent.decide and self.decide:
            if exponent == 0:
                return 1.0
            if exponent == 1:
                return self
        return _binary(self, "power", False, exponent)


def data(values: Vector) -> Any:
    """A quantity that does not depend on the inputs; a plain number if all members share it."""
    first = values[0]
    shared = (values == first).all() or np.isnan(values).all()
    return first if shared else Term("data", (values,), None)


def _numbers(operands: tuple[Any, ...]) -> list[Any]:
    return [operand.operands[0] if isinstance(operand, Term) else operand for operand in operands]


def apply(operation: str, *operands: Any) -> Any:
    for operand in operands:
        if isinstance(operand, Term) and operand.decide:
            return Term(operation, operands, operand.decide)
    result = numeric(operation)(*_numbers(operands))
    return data(result) if any(isinstance(operand, Term) for operand in operands) else result


def compare(operation: str, left: Term, right: Any) -> bool:
    outcome = apply(operation, left, right)
    if not isinstance(outcome, Term):
        return bool(outcome)
    if outcome.decide:
        return outcome.decide(outcome)
    raise MembersDiffer(outcome.operands[0])


def _unary(term: Term, operation: str) -> Any:
    return apply(operation, term)


def _binary(term: Term, operation: str, reflected: bool, other: Any) -> Any:
    if isinstance(other, np.ndarray):
        return NotImplemented  # NumPy then comes back with one entry at a time.
    return apply(operation, other, term) if reflected else apply(operation, term, other)


def _comparison(term: Term, operation: str, other: Any) -> bool:
    return compare(operation, term, other)


def _add_operators() -> None:
    arithmetic = {"add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide"}
    orders = {"lt": "less", "le": "less_equal", "gt": "greater", "ge": "greater_equal"}
    methods: dict[str, partialmethod[Any]] = {"rpow": partialmethod(_binary, "power", True)}
    for name, operation in arithmetic.items():
        methods[name] = partialmethod(_binary, operation, False)
        methods[f"r{name}"] = partialmethod(_binary, operation, True)
    for name, operation in (orders | {"eq": "equal", "ne": "not_equal"}).items():
        methods[name] = partialmethod(_comparison, operation)
    for name, operation in {"neg": "negative", "abs": "absolute"}.items():
        methods[name] = partialmethod(_unary, operation)
    for name, method in methods.items():
        setattr(Term, f"__{name}__", method)


_add_operators()
