"""The one judge: residuals of a point on the original, unscaled problem."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.jit import kernel
from .._core.matrices import Vector, transpose_times
from .._forms.gate import Gate
from .._forms.model import Model, NotFiniteError, Point
from .._problem.problem import Problem


class Residuals(NamedTuple):
    violation: float
    stationarity: float


def judge(problem: Problem, x: ArrayLike, y: ArrayLike | None = None) -> Residuals:
    """Measure anyone's answer to `problem`. It is a solution if both residuals are within `tol`.

    ::

        violation    = max over variables and rows of |v − clip(v)| / max(1, |clip(v)|)
        gap(d, v)    = max |d_i| · min(1, distance from v_i to the bound that −d_i points at)
        stationarity = max(gap(∇f + Jᵀy, x), gap(−y, c(x))) / max(1, ‖y‖∞, ‖∇f‖∞)

    `y` has the signs of `Result.y` and defaults to 0. Functions are evaluated at the projection
    of x on its bounds. Where something is not finite, both residuals are inf.
    """
    x = np.array(x, dtype=float)
    y = np.zeros(problem.m) if y is None else np.array(y, dtype=float)
    for name, vector, size in (("x", x, problem.n), ("y", y, problem.m)):
        if vector.shape != (size,):
            raise ValueError(f"{name} has shape {vector.shape}, expected ({size},)")
    try:
        gate = Gate(problem).starting_at(x)
    except NotFiniteError:
        return Residuals(np.inf, np.inf)
    gate.start.x = x
    return Residuals(violation(gate, gate.start), stationarity(gate, gate.start, y))


def violation(model: Model, point: Point) -> float:
    return max(_excess(point.x, model.xl, model.xu), _excess(point.c, model.cl, model.cu))


def stationarity(model: Model, point: Point, y: Vector) -> float:
    pull = transpose_times(point.jacobian, y)
    bounds = (model.xl, model.xu, model.cl, model.cu)
    return _stationarity(point.x, point.c, point.gradient, pull, y, *bounds)


def bound_multipliers(model: Model, point: Point, y: Vector) -> Vector:
    """z = −(∇f + Jᵀy) wherever the judge lets a bound carry that force, and 0 elsewhere."""
    slope = point.gradient + transpose_times(point.jacobian, y)
    distance = np.where(slope > 0, point.x - model.xl, model.xu - point.x)
    return np.where(distance < 1, -slope, 0.0)


@kernel
def gap(slope: float, value: float, lower: float, upper: float) -> float:
    """One term of gap(d, v)."""
    distance = value - lower if slope > 0 else upper - value
    return abs(slope) * min(1.0, max(0.0, distance))


@kernel
def _excess(values: Vector, lower: Vector, upper: Vector) -> float:
    worst = 0.0
    for i in range(values.size):
        nearest = min(max(values[i], lower[i]), upper[i])
        worst = max(worst, abs(values[i] - nearest) / max(1.0, abs(nearest)))
    return worst


@kernel
def _stationarity(
    x: Vector,
    c: Vector,
    gradient: Vector,
    pull: Vector,
    y: Vector,
    xl: Vector,
    xu: Vector,
    cl: Vector,
    cu: Vector,
) -> float:
    worst, scale = 0.0, 1.0
    for i in range(x.size):
        if not np.isfinite(pull[i]):
            return np.inf
        worst = max(worst, gap(gradient[i] + pull[i], x[i], xl[i], xu[i]))
        scale = max(scale, abs(gradient[i]))
    for i in range(c.size):
        if not np.isfinite(y[i]):
            return np.inf
        worst = max(worst, gap(-y[i], c[i], cl[i], cu[i]))
        scale = max(scale, abs(y[i]))
    return worst / scale
