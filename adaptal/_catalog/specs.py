"""Specs such as `cutest:HS71`, and named sets of them."""

from collections.abc import Callable
from inspect import getdoc
from os import PathLike, fspath
from pathlib import PurePath
from typing import TYPE_CHECKING

from .._core.matrices import Vector
from .._core.names import split_parameters, unknown_name
from .._core.problem import Problem
from .collections import collection, file_suffixes, prefixes

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def load(spec: str | PathLike[str]) -> Problem:
    """The problem that `spec` names: ``collection:NAME``, or the path of a file, gzipped or not.

    Parameters follow as ``?key=value&...``.
    """
    if not isinstance(spec, str | PathLike):
        raise TypeError(f"a spec is a string such as 'cutest:HS71', got {type(spec).__name__}")
    spec = fspath(spec)
    location, parameters = split_parameters(spec)
    prefix, name = locate(location)
    problem = collection(prefix).load(name, **parameters)
    problem.name = spec
    return problem


def draw(figure: "Figure", x: Vector, spec: str) -> None:
    """Have the collection of `spec` draw the point x; one that cannot leaves the figure empty."""
    location, parameters = split_parameters(spec)
    prefix, name = locate(location)
    if drawing := getattr(collection(prefix), "draw", None):
        drawing(figure, x, name, **parameters)


def locate(location: str) -> tuple[str, str]:
    """The prefix of the collection, and the name or path to give it, for a spec's first part."""
    prefix, colon, name = location.partition(":")
    if colon and prefix.lower() in prefixes():
        return prefix, name
    readers = file_suffixes()
    suffix = PurePath(location.lower().removesuffix(".gz")).suffix
    if suffix in readers:
        return readers[suffix], location
    # One letter before the colon is a Windows drive.
    if colon and len(prefix) > 1:
        raise unknown_name("collection", prefix, prefixes())
    raise ValueError(
        f"{location!r} is not a problem spec. Write collection:NAME, as in 'cutest:HS71'; "
        f"the collections are {', '.join(prefixes())}. "
        f"Or give the path of a file that ends in {', '.join(readers)}."
    )


def _sets() -> dict[str, Callable[[], list[str]]]:
    return {name: specs for prefix in prefixes() for name, specs in collection(prefix).SETS.items()}


def problem_sets() -> dict[str, str]:
    """The name of each problem set, with a line that describes it."""
    return {name: (getdoc(specs) or "").partition("\n")[0] for name, specs in _sets().items()}


def problem_set(name: str) -> list[str]:
    """The specs of a named set, such as ``hs``."""
    sets = _sets()
    if name.lower() not in sets:
        raise unknown_name("problem set", name, sets)
    return sets[name.lower()]()
