"""The natural size of functions that are so small that an absolute tolerance says nothing."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Mask, Vector, row_norms, times
from .._core.vectors import largest
from .._problem.probes import nearby, skew_direction
from .model import Model, NotFiniteError, Point

_TINY = 1e-2
# Below this a gradient may be the rounding error of a constant, unless the values bear it out:
# over a short step they must change as it predicts, to within a share.
_NOISE, _SHORT_STEP, _AGREEMENT = 1e-14, 1e-4, 0.1


class Units(NamedTuple):
    """1 for a function of ordinary size, and the size itself for a tiny one."""

    objective: float
    rows: Vector


def measure_units(model: Model, in_scales: bool) -> Units:
    """Sizes at the start; one that looks tiny gets a second look, as the start may be a minimum.

    A gradient below the noise is more often an exponential's tail than a matter of units. It is
    believed only `in_scales`, where the variables have extreme units too.
    """
    sizes = _sizes(model, model.start)
    if sizes.min() < _TINY:
        x = model.start.x
        with suppress(NotFiniteError):
            probe = model.completed(nearby(model, x, 0.2, skew_direction(x.size)))
            sizes = np.maximum(sizes, _sizes(model, probe))
    real = sizes > _NOISE
    if in_scales and (~real & (sizes > 0)).any():
        real |= _follow_their_gradients(model)
    units = np.where(real & (sizes < _TINY), sizes, 1.0)
    return Units(float(units[0]), units[1:])


def _follow_their_gradients(model: Model) -> Mask:
    """For the objective and each row."""
    start = model.start
    with suppress(NotFiniteError):
        trial = model.evaluate(nearby(model, start.x, _SHORT_STEP, skew_direction(start.x.size)))
        step = trial.x - start.x
        predicted = np.append(start.gradient @ step, times(start.jacobian, step))
        change = np.append(trial.f - start.f, trial.c - start.c)
        return abs(change - predicted) < _AGREEMENT * abs(predicted)
    return np.zeros(1 + start.c.size, bool)


def _sizes(model: Model, point: Point) -> Vector:
    return _largest(point.gradient, row_norms(point.jacobian), point.c, model.cl, model.cu)


@kernel
def _largest(gradient: Vector, rows: Vector, c: Vector, cl: Vector, cu: Vector) -> Vector:
    sizes = np.empty(1 + c.size)
    sizes[0] = largest(gradient)
    for j in range(c.size):
        sizes[1 + j] = max(rows[j], cl[j] - c[j], c[j] - cu[j])
    return sizes
