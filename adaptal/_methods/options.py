"""Changing the fields of a preset, with values checked against their annotations."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from typing import Any, Literal, NewType, Self, get_args, get_origin, get_type_hints

import numpy as np

from .._core.names import unknown_name
from .._core.rules import Rule
from .._linalg.backends import BackendName, require_backend

# Arguments of `solve`, which a misspelt option may have meant.
_ARGUMENTS = ("x0", "y0", "tol", "max_iter", "time_limit", "verbose", "history", "callback")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

RuleNames = NewType("RuleNames", str)


@dataclass(frozen=True)
class Options:
    """The base of each method's options. Numbers may not be negative."""

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these fields replaced; text is converted, as it comes from a command line."""
        kinds = _field_types(type(self))
        for name in changes.keys() - kinds.keys():
            if name in _ARGUMENTS:
                raise ValueError(f"{name} is an argument of its own, not an option of a method")
            raise unknown_name("option", name, [*kinds, *_ARGUMENTS])
        values = {name: checked(name, value, kinds[name]) for name, value in changes.items()}
        return replace(self, **values)

    def default_tol(self, preset_tol: float) -> float:
        """The tolerance for a caller who gives none."""
        return preset_tol

    def _require_positive(self, *names: str) -> None:
        for name in names:
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise ValueError(f"{name} must be positive and finite, got {value!r}")


@dataclass(frozen=True)
class FamilyOptions(Options):
    factorization: BackendName = "auto"
    without: RuleNames = RuleNames("")

    # The driver reads these. They are options only of the families that declare them again.
    paper = False
    restarts = 0
    best_point = True

    def __post_init__(self) -> None:
        require_backend(self.factorization)


_field_types: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def checked(name: str, value: Any, kind: Any) -> Any:
    """`value` as a `kind`: a bool, number, Literal or `RuleNames`; or else None, or a function."""
    if type(None) in get_args(kind):
        return None if str(value).lower() == "none" else checked(name, value, get_args(kind)[0])
    if any(get_origin(part) is Callable for part in get_args(kind)):
        return value if callable(value) else checked(name, value, get_args(kind)[0])
    if kind is RuleNames:
        return _rule_names(value)
    if get_origin(kind) is Literal:
        if str(value).lower() not in get_args(kind):
            raise unknown_name(f"value of {name}", str(value), get_args(kind))
        return str(value).lower()
    if kind is bool:
        if str(value).lower() not in _TRUTH:
            raise ValueError(f"{name} must be true or false, got {value!r}")
        return _TRUTH[str(value).lower()]
    number = _number(value)
    if not number >= 0 or (kind is int and not number.is_integer()):
        noun = "a whole number" if kind is int else "a number"
        raise ValueError(f"{name} must be {noun} that is not negative, got {value!r}")
    return kind(number)


def _rule_names(value: Any) -> str:
    """From text or a list of names, in the one spelling that a study stores."""
    names = set(re.findall(r"[\w-]+", str(value or "").lower()))
    for name in names - Rule.by_name.keys():
        raise unknown_name("rule", name, Rule.by_name)
    return "+".join(sorted(names))


def _number(value: Any) -> float:
    if isinstance(value, bool | np.bool_) or not isinstance(value, Real | str):
        return math.nan
    try:
        return float(value)
    except ValueError:
        return math.nan
