"""Specs such as `cutest:HS71`, and named sets of them."""

from collections.abc import Callable
from inspect import getdoc

from .._core.names import split_parameters, unknown_name
from .._core.problem import Problem
from .collections import collection, prefixes


def load(spec: str) -> Problem:
    """The problem that `spec` names: ``collection:NAME``, with parameters as ``?key=value&...``."""
    if not isinstance(spec, str):
        raise TypeError(f"a spec is a string such as 'cutest:HS71', got {type(spec).__name__}")
    location, parameters = split_parameters(spec)
    prefix, colon, name = location.partition(":")
    if not colon:
        raise ValueError(
            f"{spec!r} is not a problem spec. Write collection:NAME, as in 'cutest:HS71'; "
            f"the collections are {', '.join(prefixes())}."
        )
    problem = collection(prefix).load(name, **parameters)
    problem.name = spec
    return problem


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
