"""The problems of a study, in a form that can be sent to a worker."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import cloudpickle
import numpy as np

from .._catalog.collections import collection, is_built_in
from .._catalog.files import is_file, is_folder, suffix_of
from .._catalog.specs import load, locate, problem_set, problem_sets
from .._core.text_files import FileContentError, read_bytes
from .._problem.problem import Problem

Given: TypeAlias = str | PathLike[str] | Problem

_MAX_FILE_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Source:
    """A spec, or a pickled `Problem` under a label."""

    label: str
    listed: bool = False
    """A collection lists this very spec, so it is known to be valid without loading it."""
    pickled: bytes | None = None
    outline: dict[str, Any] | None = None
    """What the first release knew a `Problem` by. It serves where there are no traits."""
    fingerprint: str | None = None
    """Of the file behind the spec, if there is one and it can be read."""
    sampled: bool = False
    """It can change while its label and `fingerprint` stay, so only its values can tell."""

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
        for source in _expand(given, names):
            sources.setdefault(source.label, source)
            order.append(source.label)
    if not order:
        raise ValueError("there are no problems to compare")
    taken = set(sources)
    return [
        sources[item] if isinstance(item, str) else _from_object(item, taken)
        for item in dict.fromkeys(order)
    ]


def _expand(given: str | PathLike[str], names: Callable[[str], set[str]]) -> list[Source]:
    text = fspath(given).strip()
    is_name = isinstance(given, str) and text.lower() in problem_sets()
    if not is_name and is_folder(text):
        return [_from_spec(spec, names) for spec in problem_set(given)]
    if not is_name and (is_file(text) or ":" in text or suffix_of(text)):
        return [_from_spec(text, names)]
    try:
        specs = problem_set(text if isinstance(given, str) else given)
    except ValueError as error:
        raise ValueError(f"{error} One problem is written as in 'cutest:HS71'.") from error
    return [_described(spec, listed=True) for spec in specs]


def _from_spec(spec: str, names: Callable[[str], set[str]]) -> Source:
    prefix, name, parameters = locate(spec)
    listed = prefix is not None and not parameters and name in names(prefix)
    return _described(spec, listed)


def _described(spec: str, listed: bool) -> Source:
    """A case file may call others, a parameter may name a file, and a user's collection is code."""
    location = locate(spec)
    file = location.file()
    sampled = location.prefix is not None and (
        file is not None
        or any(map(is_file, location.parameters.values()))
        or not is_built_in(location.prefix)
    )
    return Source(spec, listed, fingerprint=_fingerprint(file) if file else None, sampled=sampled)


def _fingerprint(path: Path) -> str | None:
    """Of the unpacked content, since gzip also stores the time."""
    try:
        return hashlib.sha256(read_bytes(path, _MAX_FILE_BYTES)).hexdigest()[:16]
    except (OSError, FileContentError):
        return None  # Loading it will tell why.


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
    if problem.x_scale is not None:
        vectors = np.concatenate([vectors, problem.x_scale])
    if problem.p is not None:
        vectors = np.concatenate([vectors, problem.p])
    outline = {
        "n": problem.n,
        "m": problem.m,
        "maximize": problem.maximize,
        "start_and_bounds": hashlib.sha256(vectors.astype("<f8").tobytes()).hexdigest()[:16],
    }
    return Source(label, pickled=pickled, outline=outline, sampled=True)
