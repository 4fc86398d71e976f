"""Specs such as `cutest:HS71`, and named sets of them."""

from collections.abc import Callable
from inspect import getdoc
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .._core.matrices import Vector
from .._core.names import split_parameters, unknown_name
from .._core.text_files import user_path
from .._problem.problem import Problem
from .._readers import READERS
from .collections import collection, file_suffixes, prefixes
from .files import folder_specs, is_file, is_folder, readable_suffixes, suffix_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Location(NamedTuple):
    """A spec, taken apart."""

    prefix: str | None
    """That of the collection; None for a file that the library reads itself."""
    name: str
    parameters: dict[str, str]

    def file(self) -> Path | None:
        """The user's file that the problem comes from, if there is one."""
        candidates = [self.name]
        if self.prefix is not None:
            source = collection(self.prefix)
            if not (suffixes := getattr(source, "SUFFIXES", ())):
                return None
            completed = list(filter(is_file, (self.name + suffix for suffix in suffixes)))
            if completed and self.name not in source.names():
                candidates += completed
        return next(map(user_path, filter(is_file, candidates)), None)


def load(spec: str | PathLike[str]) -> Problem:
    """The problem that `spec` names: ``collection:NAME``, or the path of a file, gzipped or not.

    Parameters follow as ``?key=value&...``.
    """
    if not isinstance(spec, str | PathLike):
        raise TypeError(f"a spec is a string such as 'cutest:HS71', got {type(spec).__name__}")
    spec = fspath(spec)
    prefix, name, parameters = locate(spec)
    if prefix is not None:
        problem = collection(prefix).load(name, **parameters)
    elif parameters:
        raise ValueError(f"{spec!r}: a {suffix_of(name)} file takes no parameters")
    else:
        problem = READERS[suffix_of(name)](user_path(name))
    problem.name = spec
    return problem


def draw(figure: "Figure", x: Vector, spec: str) -> None:
    """Have the collection of `spec` draw the point x; one that cannot leaves the figure empty."""
    prefix, name, parameters = locate(spec)
    if prefix is not None and (drawing := getattr(collection(prefix), "draw", None)):
        drawing(figure, x, name, **parameters)


def locate(spec: str) -> Location:
    """Who loads `spec`. A path may contain a colon, and a question mark if the file exists."""
    if "\0" in spec:
        raise ValueError(f"{spec!r} is not a problem spec: it contains a NUL character")
    location, parameters = (spec, {}) if is_file(spec) else split_parameters(spec)
    prefix, colon, name = location.partition(":")
    if colon and prefix.lower() in prefixes():
        return Location(prefix, name, parameters)
    if is_folder(location):
        raise ValueError(f"{location!r} is a folder, and so a set of problems; name one file in it")
    suffix = suffix_of(location)
    if suffix in READERS:
        return Location(None, location, parameters)
    if reader := file_suffixes().get(suffix):
        return Location(reader, location, parameters)
    # One letter before the colon is a Windows drive.
    if colon and len(prefix) > 1 and not is_file(location):
        raise unknown_name("collection", prefix, prefixes())
    raise ValueError(
        f"{location!r} is not a problem spec. Write collection:NAME, as in 'cutest:HS71'; "
        f"the collections are {', '.join(prefixes())}. "
        f"Or give the path of a file that ends in {', '.join(readable_suffixes())}."
    )


def _sets() -> dict[str, Callable[[], list[str]]]:
    return {name: specs for prefix in prefixes() for name, specs in collection(prefix).SETS.items()}


def problem_sets() -> dict[str, str]:
    """The name of each problem set, with a line that describes it."""
    return {name: (getdoc(specs) or "").partition("\n")[0] for name, specs in _sets().items()}


def problem_set(name: str | PathLike[str]) -> list[str]:
    """The specs of a named set, such as ``hs``, or the paths of the readable files in a folder.

    A set's name comes before a folder of that name, which is written ``./hs`` or as a `Path`.
    """
    sets, text = _sets(), fspath(name)
    if isinstance(name, str) and name.lower() in sets:
        return sets[name.lower()]()
    if is_folder(text):
        return folder_specs(text)
    if isinstance(name, PathLike) or any(mark in text for mark in "/\\"):
        raise ValueError(f"there is no folder {text!r}.")
    raise unknown_name("problem set", text, sets)
