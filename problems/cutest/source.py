"""Running S2MPJ's code, with `sys.path` and `sys.modules` left alone."""

import builtins
from collections.abc import Callable, Mapping
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from .arguments import Arguments, label
from .installation import index, library_file, problem_file

_SHORTEST_DOUBLED = 64


def builtins_importing(stand_ins: Mapping[str, Any]) -> dict[str, Any]:
    """Builtins under which importing one of the given names yields its stand-in."""

    def importer(name: str, *context: Any) -> Any:
        return stand_ins[name] if name in stand_ins else __import__(name, *context)

    return {**vars(builtins), "__import__": importer}


def _run(file: Path, stand_ins: Mapping[str, Any]) -> SimpleNamespace:
    code = SourceFileLoader(file.stem, str(file)).get_code(file.stem)
    assert code is not None
    namespace = {"__name__": file.stem, "__builtins__": builtins_importing(stand_ins)}
    exec(code, namespace)
    return SimpleNamespace(**namespace)


def _with_spare_room(arrset: Callable[..., Any]) -> Callable[..., Any]:
    """S2MPJ's `arrset`, which copies a table for each new entry, made to double it instead."""

    def set_entry(table: Any, position: Any, value: Any) -> Any:
        appends = type(position) is int and position == len(table) >= _SHORTEST_DOUBLED
        if appends and table.dtype == object and table.ndim == 1:
            room = table.base
            if room is None or room.size <= position:
                room = np.append(table, np.full(position, None))
            table = room[: position + 1]
        return arrset(table, position, value)

    return set_entry


@cache
def _stand_ins() -> dict[str, Any]:
    """Modules under which building a problem does not take time quadratic in its size."""
    library = _run(library_file(), {})
    library.arrset = _with_spare_room(library.arrset)
    # The union is sorted anew for each element, only to list the linear rows, which we do not use.
    numpy = SimpleNamespace(**vars(np) | {"union1d": lambda so_far, _: so_far})
    return {"s2mpjlib": library, "numpy": numpy}


def instantiate(name: str, arguments: Arguments = ()) -> Any:
    """S2MPJ's own object for the problem."""
    problem_class = getattr(_run(problem_file(name), _stand_ins()), name)
    try:
        with np.errstate(all="ignore"):
            source = problem_class(*arguments)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"S2MPJ cannot build {label(name, arguments)}: {type(error).__name__}: {error}"
        ) from error
    # Constants shared by the element and group functions are only set by this call.
    source.getglobs()
    if name in index() and index()[name]["isfeasibility"] == "1":
        source.objgrps = np.empty(0, int)  # At most a constant, which becomes 0 like the others.
    return source
