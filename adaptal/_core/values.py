"""Checking a value against its annotation. Text is converted, as it comes from a command line."""

import math
import re
from collections.abc import Callable
from numbers import Real
from typing import Any, Literal, NewType, get_args, get_origin

import numpy as np

from .names import unknown_name
from .rules import Rule

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

RuleNames = NewType("RuleNames", str)
NO_RULES = RuleNames("")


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
    except (ValueError, OverflowError):
        return math.nan
