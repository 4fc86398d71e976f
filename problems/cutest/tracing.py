"""Running an element or group function on terms, once for each way through its branches."""

from copy import copy
from functools import partial
from types import FunctionType, SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .source import builtins_importing
from .structure import Family
from .terms import Term, apply, data

# More decisions than this on one path mean a loop that runs until it converges.
_MOST_DECISIONS = 8


class NotConvertible(Exception):
    """The reason why a problem has to stay with S2MPJ's evaluator."""


class Fork(NamedTuple):
    condition: Term
    if_true: "Tree"
    if_false: "Tree"


# A leaf lists what the function returned; None is a path on which it leaves that undefined.
Tree: TypeAlias = Fork | list[Any] | None


class _NumPyOnTerms:
    """NumPy, but its new arrays can hold terms and its elementwise functions take them."""

    def __getattr__(self, name: str) -> Any:
        found = getattr(np, name)
        return _elementwise(found) if isinstance(found, np.ufunc) else found

    @staticmethod
    def zeros(shape: Any) -> Any:
        return np.full(shape, 0.0, dtype=object)


def _elementwise(function: np.ufunc) -> Any:
    return np.frompyfunc(partial(apply, function.__name__), function.nin, 1)


def _flat(returned: Any) -> list[Any]:
    return np.asarray(returned, dtype=object).ravel().tolist()


_NUMPY = _NumPyOnTerms()
_BUILTINS = builtins_importing(
    {
        "numpy": _NUMPY,
        "scipy": SimpleNamespace(special=SimpleNamespace(erf=partial(apply, "erf"))),
    }
)


def _on_terms(source: Any, family: Family) -> Any:
    """A copy of S2MPJ's object whose functions work on terms and see the family's parameters."""
    stand_in = copy(source)
    for name, method in vars(type(source)).items():
        if isinstance(method, staticmethod):
            function: Any = method.__func__
            namespace = function.__globals__ | {
                "__builtins__": _BUILTINS,
                "np": _NUMPY,
                "to_scalar": lambda value: _flat(value)[0],
            }
            setattr(stand_in, name, FunctionType(function.__code__, namespace))
    parameters = {family.members[0]: [data(column) for column in family.parameters.T]}
    setattr(stand_in, "grpar" if family.of_groups else "elpar", parameters)
    return stand_in


def trace(source: Any, family: Family, order: int) -> Tree:
    """The function's value, followed by its hand-coded derivatives up to `order`, on each path."""
    stand_in = _on_terms(source, family)
    function = getattr(stand_in, family.function)

    def explore(answers: tuple[bool, ...]) -> Tree:
        if len(answers) > _MOST_DECISIONS:
            raise NotConvertible(f"{family.function} iterates or branches too deeply")
        remaining = list(reversed(answers))

        def decide(condition: Term) -> bool:
            if not remaining:
                raise _Undecided(condition)
            return remaining.pop()

        inputs = [Term("input", (i,), decide) for i in range(family.arity)]
        argument = inputs[0] if family.of_groups else np.array(inputs, object).reshape(-1, 1)
        try:
            result = function(stand_in, order + 1, argument, family.members[0])
        except _Undecided as undecided:
            condition = undecided.args[0]
        except UnboundLocalError:
            return None  # Answers that contradict each other, such as neither x < 0 nor x ≥ 0.
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise NotConvertible(f"{family.function} cannot be traced: {error}") from error
        else:
            return [entry for part in (result if order else [result]) for entry in _flat(part)]
        return Fork(condition, explore((*answers, True)), explore((*answers, False)))

    return explore(())


class _Undecided(Exception):
    """The run has reached a comparison beyond those that it has answers for."""
