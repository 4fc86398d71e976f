"""Running S2MPJ's code, with `sys.path` and `sys.modules` left alone."""

import builtins
from collections.abc import Mapping
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from .arguments import Arguments, label
from .installation import library_file, problem_file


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


@cache
def _library() -> SimpleNamespace:
    return _run(library_file(), {})


def instantiate(name: str, arguments: Arguments = ()) -> Any:
    """S2MPJ's own object for the problem."""
    problem_class = getattr(_run(problem_file(name), {"s2mpjlib": _library()}), name)
    try:
        with np.errstate(all="ignore"):
            source = problem_class(*arguments)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"S2MPJ cannot build {label(name, arguments)}: {type(error).__name__}: {error}"
        ) from error
    # Constants shared by the element and group functions are only set by this call.
    source.getglobs()
    return source
