"""The residuals that every solver reports: ∞-norms in the user's units, divided by nothing."""

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Vector, transpose_times
from .._core.vectors import largest
from .._forms.model import Model, Point
from . import ABSOLUTE_RESIDUALS


def absolute_residuals(model: Model, point: Point, y: Vector, z: Vector) -> dict[str, float]:
    values = (
        primal_infeasibility(model, point),
        dual_infeasibility(point, y, z),
        complementarity(model, point, y, z),
    )
    return dict(zip(ABSOLUTE_RESIDUALS, values, strict=True))


def primal_infeasibility(model: Model, point: Point) -> float:
    """The largest violation of a bound or a constraint."""
    return max(_violation(point.x, model.xl, model.xu), _violation(point.c, model.cl, model.cu))


def dual_infeasibility(point: Point, y: Vector, z: Vector) -> float:
    """‖∇f + Jᵀy + z‖∞."""
    if not np.isfinite(y).all():
        return np.inf
    return largest(point.gradient + transpose_times(point.jacobian, y) + z)


def complementarity(model: Model, point: Point, y: Vector, z: Vector) -> float:
    """The largest multiplier times its distance from the bound that its sign belongs to."""
    if not np.isfinite(y).all():
        return np.inf
    of_bounds = _complementarity(point.x, model.xl, model.xu, z)
    return max(of_bounds, _complementarity(point.c, model.cl, model.cu, y))


def relative_violation(model: Model, point: Point) -> float:
    """The largest violation over max(1, |bound|)."""
    return _relative_violations(point.x, model.xl, model.xu, point.c, model.cl, model.cu)


@kernel
def _violation(values: Vector, lower: Vector, upper: Vector) -> float:
    worst = 0.0
    for j in range(values.size):
        worst = max(worst, lower[j] - values[j], values[j] - upper[j])
    return worst


@kernel
def _relative_violations(
    x: Vector, xl: Vector, xu: Vector, c: Vector, cl: Vector, cu: Vector
) -> float:
    return max(_relative_violation(x, xl, xu), _relative_violation(c, cl, cu))


@kernel
def _relative_violation(values: Vector, lower: Vector, upper: Vector) -> float:
    worst = 0.0
    for j in range(values.size):
        nearest = min(max(values[j], lower[j]), upper[j])
        worst = max(worst, abs(values[j] - nearest) / max(1.0, abs(nearest)))
    return worst


@kernel
def _complementarity(values: Vector, lower: Vector, upper: Vector, multipliers: Vector) -> float:
    """Equations have none. A multiplier whose bound does not exist counts by its own size."""
    worst = 0.0
    for j in range(values.size):
        if lower[j] < upper[j]:
            bound = upper[j] if multipliers[j] > 0 else lower[j]
            distance = abs(bound - values[j]) if np.isfinite(bound) else 1.0
            worst = max(worst, abs(multipliers[j]) * distance)
    return worst
