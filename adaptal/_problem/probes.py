"""Points at which to take a second look at a function."""

from typing import Protocol

import numpy as np

from .._core.matrices import Vector


class Box(Protocol):
    xl: Vector
    xu: Vector


def skew_direction(n: int) -> Vector:
    """Irrational multiples make a fixed direction that no symmetry of a problem shares."""
    return 0.5 + np.arange(1, n + 1) * np.sqrt(2) % 1 / 2


def nearby(
    box: Box, x: Vector, distance: float, direction: Vector, sizes: Vector | None = None
) -> Vector:
    """A point at a relative `distance` from x, reflected at bounds that are in the way."""
    if sizes is None:
        sizes = np.maximum(1, abs(x))
    step = distance * direction * np.minimum(sizes, box.xu - box.xl)
    blocked = (x + step < box.xl) | (x + step > box.xu)
    return np.clip(np.where(blocked, x - step, x + step), box.xl, box.xu)
