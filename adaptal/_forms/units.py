"""The natural size of functions that are so small that an absolute tolerance says nothing."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Vector, row_norms
from .._core.vectors import largest
from .._problem.probes import nearby, skew_direction
from .model import Model, NotFiniteError, Point

_TINY = 1e-2
# Below this a gradient is more likely the rounding error of a constant than a true slope.
_NOISE = 1e-14


class Units(NamedTuple):
    """1 for a function of ordinary size, and the size itself for a tiny one."""

    objective: float
    rows: Vector


def measure_units(model: Model) -> Units:
    """Sizes at the start; one that looks tiny gets a second look, as the start may be a minimum."""
    sizes = _sizes(model, model.start)
    if sizes.min() < _TINY:
        x = model.start.x
        with suppress(NotFiniteError):
            probe = model.completed(nearby(model, x, 0.2, skew_direction(x.size)))
            sizes = np.maximum(sizes, _sizes(model, probe))
    units = np.where((sizes > _NOISE) & (sizes < _TINY), sizes, 1.0)
    return Units(float(units[0]), units[1:])


def _sizes(model: Model, point: Point) -> Vector:
    return _largest(point.gradient, row_norms(point.jacobian), point.c, model.cl, model.cu)


@kernel
def _largest(gradient: Vector, rows: Vector, c: Vector, cl: Vector, cu: Vector) -> Vector:
    sizes = np.empty(1 + c.size)
    sizes[0] = largest(gradient)
    for j in range(c.size):
        sizes[1 + j] = max(rows[j], cl[j] - c[j], c[j] - cu[j])
    return sizes
