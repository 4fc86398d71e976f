"""Collections of problems, found through the `adaptal.collections` entry points."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Protocol

from .._core.names import unknown_name
from .._problem.problem import Problem


class Collection(Protocol):
    """What an entry point names, usually a module. The entry's name is the prefix of its specs.

    Importing it must be quick and must not need optional packages. A collection that reads files
    also has `SUFFIXES`, such as ``(".m", ".mat")``; its `load` then takes their paths as names.
    One that can picture a point also has ``draw(figure, x, name, /, **parameters)``.
    """

    SETS: Mapping[str, Callable[[], list[str]]]
    """Named sets: each function returns specs, and its docstring's first line describes them."""

    def load(self, name: str, /, **parameters: str) -> Problem:
        """The problem `prefix:name?key=value`; a `ValueError` names what is wrong with it."""

    def names(self) -> list[str]:
        """Every name that `load` knows."""


@cache
def _entries() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="adaptal.collections")}


def prefixes() -> list[str]:
    return sorted(_entries())


def collection(prefix: str) -> Collection:
    if prefix.lower() not in _entries():
        raise unknown_name("collection", prefix, prefixes())
    return _entries()[prefix.lower()].load()


def is_built_in(prefix: str) -> bool:
    package = _entries()[prefix.lower()].dist
    return package is not None and package.name == "adaptal"


def file_suffixes() -> dict[str, str]:
    """For each file suffix, the prefix of the collection that reads it."""
    return {
        suffix: prefix
        for prefix in prefixes()
        for suffix in getattr(collection(prefix), "SUFFIXES", ())
    }
