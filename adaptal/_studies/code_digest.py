"""What tells a user's function from an edited one, so that a study keeps no stale rows."""

import dis
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from numbers import Number
from types import CodeType, FunctionType, MethodType
from typing import Any

_TAG = f"@{sys.implementation.cache_tag}:"


def code_digest(function: Callable[..., Any]) -> str:
    """Of its code, the numbers and text that it holds, and the functions of its own that it calls.

    Comments and layout do not count, nor do lists and arrays, which may be its state.
    """
    parts = "\n".join(_parts(function, set()))
    return f"function{_TAG}{hashlib.sha256(parts.encode(errors='replace')).hexdigest()[:12]}"


def comparable(stored: Any, wanted: Any) -> bool:
    """False for digests from different versions of Python, whose compiled code differs anyway."""
    digests = all(isinstance(one, str) and one.startswith("function@") for one in (stored, wanted))
    return not digests or _TAG in stored


def _parts(value: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(value, Number | str | bytes | None):
        yield repr(value)
    elif isinstance(value, frozenset):
        yield from sorted(map(repr, value))
    elif isinstance(value, tuple):
        for member in value:
            yield from _parts(member, seen)
    elif isinstance(value, CodeType):
        yield from _parts((value.co_code, value.co_names, value.co_consts), seen)
    elif callable(value) and id(value) not in seen:
        seen.add(id(value))
        yield from _parts(_contents(value), seen)


def _contents(function: Any) -> tuple[Any, ...]:
    if isinstance(function, partial):
        return function.func, function.args, tuple(sorted(function.keywords.items()))
    if isinstance(function, MethodType):
        return function.__func__, tuple(getattr(function.__self__, "__dict__", {}).items())
    if not isinstance(function, FunctionType):
        call = function.__call__
        return (call,) if isinstance(call, MethodType) else (getattr(function, "__name__", ""),)
    if (function.__module__ or "").partition(".")[0] in ("adaptal", "numpy", "scipy"):
        return (function.__name__,)  # Their versions are recorded instead.
    code, cells = function.__code__, []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # Not yet filled.
            cells.append(cell.cell_contents)
    named = (function.__globals__.get(name) for name in _names(code))
    module = function.__module__
    own = tuple(item for item in named if getattr(item, "__module__", module) == module)
    defaults = function.__defaults__, tuple((function.__kwdefaults__ or {}).items())
    return code, defaults, tuple(cells), own


def _names(code: CodeType) -> Iterator[str]:
    """The global names that it, or a function within it, reads."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
