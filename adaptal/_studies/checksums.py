"""Short records of many numbers, which show an edit but not another machine's rounding.

Studies store them, so what they compute must never change.
"""

import hashlib
import math
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from .._core.matrices import Vector

Checksum: TypeAlias = dict[str, float]
"""A `sum`, and the `slack` by which rounding may move it."""

# Entries count by their relative change, down to this share of 1, or of the largest if it is less.
_KNEE = 1e-5
_NEGLIGIBLE, _HUGE = 1e-100, 1e100
_NOISE_MARGIN = 1e3


def checksum(values: Vector, precision: float, again: Vector | None = None) -> Checksum:
    """`precision` is the entries' relative error. `again` is a second reading, to show noise."""
    levels = _levels(values)
    noise = 0.0 if again is None else np.linalg.norm(levels - _levels(again))
    slack = precision * math.sqrt(levels.size) + _NOISE_MARGIN * noise
    return {"sum": float((_weights(levels.size) * levels).sum()), "slack": float(slack)}


def agree(first: Checksum, second: Checksum) -> bool:
    return abs(first["sum"] - second["sum"]) <= max(first["slack"], second["slack"])


def fractions(size: int, seed: str) -> Vector:
    """Random in (0, 1). NumPy does not promise to keep its generators' streams."""
    return (np.frombuffer(hashlib.shake_128(seed.encode()).digest(4 * size), "<u4") + 0.5) / 2**32


def _levels(values: Vector) -> Vector:
    """Signed logarithms, so that a large entry hides no small one; and last, that of their unit."""
    unit = np.clip(abs(values[np.isfinite(values)]).max(initial=0.0), _NEGLIGIBLE, 1.0)
    finite = np.nan_to_num(np.clip(values, -_HUGE, _HUGE), nan=2 * _HUGE)
    return np.append(np.arcsinh(finite / (_KNEE * unit)), np.log(unit))


@lru_cache(maxsize=4)
def _weights(size: int) -> Vector:
    """All different, so that the order counts, and none near 0."""
    centred = 2 * fractions(size, "weights") - 1
    return centred + np.sign(centred)
