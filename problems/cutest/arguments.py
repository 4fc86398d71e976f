"""The arguments of a problem, such as its size, checked against those its source reads."""

import math
import re
from typing import NamedTuple, TypeAlias

from .installation import problem_file

Arguments: TypeAlias = tuple[int | float, ...]

_TOO_LARGE = 1e8
_DECLARATION = re.compile(
    r"v_\['(?P<name>[^']+)'\] = (?P<kind>int|float)\((?P<default>[^()]+)\);.*\n"
    r"\s*else:\s*v_\['(?P=name)'\] = (?P=kind)\(args\[\d+\]\)"
)


class _Declared(NamedTuple):
    name: str
    whole: bool
    default: str


def _declarations(problem: str) -> list[_Declared]:
    source = problem_file(problem).read_text(encoding="utf-8")
    return [
        _Declared(found["name"], found["kind"] == "int", found["default"])
        for found in _DECLARATION.finditer(source)
    ]


def parse_arguments(problem: str, text: str | None) -> Arguments:
    """The numbers in the comma-separated `text`; those left off the end keep their defaults."""
    if text is None:
        return ()
    declared, given = _declarations(problem), str(text).split(",")
    if not declared:
        raise ValueError(f"{problem} takes no arguments, got args={text}")
    if len(given) > len(declared):
        listed = ", ".join(f"{one.name} (default {one.default})" for one in declared)
        raise ValueError(f"args={text} is too many arguments for {problem}, which takes {listed}")
    return tuple(_number(problem, *pair) for pair in zip(declared, given, strict=False))


def _number(problem: str, declared: _Declared, text: str) -> int | float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if declared.whole:
        # Whole arguments are counts, unless their own default says otherwise.
        least = min(1, int(float(declared.default)))
        if value.is_integer() and least <= value < _TOO_LARGE:
            return int(value)
        expected = f"a whole number of at least {least}"
        if value >= _TOO_LARGE:
            expected = f"below {_TOO_LARGE:g} to fit in memory"
    elif math.isfinite(value):
        return value
    else:
        expected = "a finite number"
    raise ValueError(
        f"argument {declared.name} of {problem} must be {expected} "
        f"(the default is {declared.default}), got {text.strip()!r}"
    )


def label(problem: str, arguments: Arguments) -> str:
    """The problem as a spec names it, without the collection."""
    return f"{problem}?args={','.join(map(str, arguments))}" if arguments else problem
