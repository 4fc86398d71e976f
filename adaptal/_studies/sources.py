"""The problems of a study, in a form that can be sent to a worker."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from os import PathLike, fspath
from typing import Any, TypeAlias

import cloudpickle
import numpy as np

from .._catalog.collections import collection
from .._catalog.specs import load, problem_set
from .._core.names import split_parameters
from .._core.problem import Problem

Given: TypeAlias = str | PathLike[str] | Problem


@dataclass(frozen=True)
class Source:
    """A spec, or a pickled `Problem` under a label."""

    label: str
    listed: bool = False
    """A collection lists this very spec, so it is known to be valid without loading it."""
    pickled: bytes | None = None
    outline: dict[str, Any] | None = None
    """What tells a `Problem` from another of the same name."""

    def load(self) -> Problem:
        return load(self.label) if self.pickled is None else cloudpickle.loads(self.pickled)


def gather_sources(problems: Given | Iterable[Given]) -> list[Source]:
    """Expand the sets, drop repeats, and number the `Problem`s that share a name."""
    if isinstance(problems, str) or not isinstance(problems, Iterable):
        problems = [problems]
    names = cache(lambda prefix: set(collection(prefix).names()))
    sources: dict[str, Source] = {}
    order: list[str | Problem] = []
    for given in problems:
        if isinstance(given, Problem):
            order.append(given)
            continue
        if not isinstance(given, str | PathLike):
            raise TypeError(f"problems are set names, specs or Problem objects, got {given!r:.80}")
        text = fspath(given).strip()
        if not any(mark in text for mark in ":./\\"):
            found = [Source(spec, listed=True) for spec in _set_members(text)]
        else:
            location, parameters = split_parameters(text)
            prefix, colon, name = location.partition(":")
            # One letter before the colon is a Windows drive.
            listed = bool(colon) and len(prefix) > 1 and name in names(prefix) and not parameters
            found = [Source(text, listed)]
        for source in found:
            sources.setdefault(source.label, source)
            order.append(source.label)
    if not order:
        raise ValueError("there are no problems to compare")
    taken = set(sources)
    return [
        sources[item] if isinstance(item, str) else _from_object(item, taken)
        for item in dict.fromkeys(order)
    ]


def _set_members(name: str) -> list[str]:
    try:
        return problem_set(name)
    except ValueError as error:
        raise ValueError(f"{error} One problem is written as in 'cutest:HS71'.") from error


def _from_object(problem: Problem, taken: set[str]) -> Source:
    label, count = str(problem.name), 1
    while label in taken:
        count += 1
        label = f"{problem.name}#{count}"
    taken.add(label)
    try:
        pickled = cloudpickle.dumps(problem)
    except Exception as error:
        raise TypeError(
            f"problem {label!r} cannot be sent to a worker process: {error}. "
            "Its functions must not hold open files, locks or the like."
        ) from error
    vectors = np.concatenate([problem.x0, problem.xl, problem.xu, problem.cl, problem.cu])
    outline = {
        "n": problem.n,
        "m": problem.m,
        "maximize": problem.maximize,
        "start_and_bounds": hashlib.sha256(vectors.astype("<f8").tobytes()).hexdigest()[:16],
    }
    return Source(label, pickled=pickled, outline=outline)
