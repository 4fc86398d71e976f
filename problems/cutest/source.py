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

_SHORTEST_DOUBLED = 16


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


def _lengthened(table: Any, size: int) -> Any:
    """`table` padded with None. A long one is a view of an array with room for as much again."""
    room = table.base
    if room is None or room.size < size:
        room = np.empty(size if size < _SHORTEST_DOUBLED else 2 * size, object)
        if len(table):
            room[: len(table)] = table
    return room if size < _SHORTEST_DOUBLED else room[:size]


def _with_spare_room(arrset: Callable[..., Any]) -> Callable[..., Any]:
    """S2MPJ's `arrset`, without its copy of the table for each new entry."""

    def set_entry(table: Any, position: Any, value: Any) -> Any:
        if isinstance(position, np.ndarray) or isinstance(value, np.ndarray) or table.ndim != 1:
            return arrset(table, position, value)
        if position >= len(table):
            table = _lengthened(table, position + 1)
        table[position] = value
        return table

    return set_entry


def _set_in_row(rows: list[Any], i: int, j: int, value: Any) -> list[Any]:
    """S2MPJ's `loaset`, without its copy of the row for each new entry."""
    if i >= len(rows):
        rows += [None] * (i + 1 - len(rows))
    row = rows[i]
    if row is None:
        row = rows[i] = np.empty(j + 1, object)
    elif j >= len(row):
        row = rows[i] = _lengthened(row, j + 1)
    row[j] = value
    return rows


def _append(entries: Any, entry: Any) -> list[Any]:
    """`np.append` for the triplets of a sparse matrix, its only use. SciPy takes lists too."""
    listed = entries if type(entries) is list else list(entries)
    listed.append(entry[0] if type(entry) is list else entry)
    return listed


@cache
def _stand_ins() -> dict[str, Any]:
    """Modules under which building a problem does not take time quadratic in its size."""
    library = _run(library_file(), {})
    library.arrset, library.loaset = _with_spare_room(library.arrset), _set_in_row
    # The union is sorted anew for each element, only to list the linear rows, which we do not use.
    shortcuts = {"append": _append, "union1d": lambda so_far, _: so_far}
    return {"s2mpjlib": library, "numpy": SimpleNamespace(**vars(np) | shortcuts)}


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
