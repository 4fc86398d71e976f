"""The parameters that a model declares, and their values as a spec gives them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from adaptal.collection_tools import unknown_name

_TOO_LARGE = 10**8  # Of the product of a model's sizes: hundreds of gigabytes.


@dataclass(frozen=True, kw_only=True)
class Size:
    """A whole number; `small` is its value in `cops-small`, `tenfold` that in `cops-large`."""

    default: int
    least: int
    small: int
    tenfold: int

    def read(self, label: str, text: str) -> int:
        if not text.isdecimal() or float(text) < self.least:
            raise ValueError(f"{label} must be a whole number, at least {self.least}; got {text!r}")
        if float(text) >= _TOO_LARGE:
            raise ValueError(f"{label} must be at most {_TOO_LARGE - 1}; got {text}")
        return int(float(text))  # `int` refuses thousands of digits, even zeros.


@dataclass(frozen=True, kw_only=True)
class File:
    """An optional path. The sizes that it `replaces` cannot be given with it."""

    replaces: tuple[str, ...] = ()
    default: None = None

    def read(self, label: str, text: str) -> str:
        return text


Parameters = Mapping[str, Size | File]


def read_parameters(
    model: str, declared: Parameters, given: Mapping[str, str]
) -> dict[str, int | str | None]:
    """The value of every declared parameter."""
    values: dict[str, int | str | None] = {key: kind.default for key, kind in declared.items()}
    for key, text in given.items():
        if key not in declared:
            raise unknown_name(f"{model} parameter", key, declared)
        kind = declared[key]
        if isinstance(kind, File) and (clashes := sorted(given.keys() & kind.replaces)):
            raise ValueError(f"{model}: {clashes[0]} has no effect when {key} is given")
        values[key] = kind.read(f"{model}: {key}", str(text))
    sizes = {key: value for key, value in values.items() if isinstance(value, int)}
    if math.prod(sizes.values()) >= _TOO_LARGE:
        stated = ", ".join(f"{key}={value}" for key, value in sizes.items())
        raise ValueError(f"{model} does not fit in memory with {stated}")
    return values


def query(declared: Parameters, size: Literal["small", "tenfold"]) -> str:
    """What follows the '?' in the spec of that size."""
    sizes = {key: kind for key, kind in declared.items() if isinstance(kind, Size)}
    return "&".join(f"{key}={getattr(kind, size)}" for key, kind in sizes.items())
