"""The judge's first test: the KKT conditions at (x, y), in the user's units.

It reads the problem at that point and nothing else: no start, no path and no estimated scale.
Each function returns the least `tol` for which its formula in docs/optimality.md holds.
"""

import numpy as np

from .._core.jit import kernel
from .._core.matrices import (
    Jacobian,
    Vector,
    absolute_times,
    absolute_transpose_times,
    operator_kernel,
    scaled_row_norms,
    transpose_times,
)
from .._core.vectors import combined, largest
from .._forms.model import Model, Point

# A residual may be as large as a relative change of x by θ·tol would make it.
THETA = 1e-3
# Complementarity is measured against ‖∇f‖∞, but at most against κ times a variable's own scale.
KAPPA = 100.0


def feasibility(model: Model, point: Point) -> float:
    """Formula (1), for the bounds and for the constraints."""
    return _primal(model.xl, model.xu, model.cl, model.cu, point.x, point.c, point.jacobian)


def optimality(model: Model, point: Point, y: Vector, curvature: Vector | None = None) -> float:
    """Formulas (2) and (3): stationarity and complementarity, which covers the signs of y.

    `curvature` is |H||x|, or a lower bound on it. Leaving it out can only raise the result.
    """
    x, bounds = point.x, (model.xl, model.xu, model.cl, model.cu)
    curvature = np.zeros(x.size) if curvature is None else curvature
    return _dual(*bounds, x, point.c, point.gradient, point.jacobian, y, curvature)


def uncertainty(model: Model, point: Point, y: Vector, errors: Vector, curvature: Vector) -> float:
    """What such errors in r could add to (2), if r comes from differences."""
    x, gradient, jacobian = point.x, point.gradient, point.jacobian
    residual, terms = gradient + transpose_times(jacobian, y), absolute_transpose_times(jacobian, y)
    # Where r is larger than its error, at least its sign is known.
    signs = (np.where(abs(residual) > errors, np.sign(residual), side) for side in (1.0, -1.0))
    return max(
        _optimality(x, model.xl, model.xu, gradient, y, sign * errors, terms, curvature, 0 * x)
        for sign in signs
    )


@operator_kernel
def _primal(
    xl: Vector, xu: Vector, cl: Vector, cu: Vector, x: Vector, c: Vector, jacobian: Jacobian
) -> float:
    of_bounds = _feasibility(x, xl, xu, x)
    of_constraints = _feasibility(c, cl, cu, absolute_times(jacobian, x))
    return max(of_bounds, of_constraints)


@operator_kernel
def _dual(
    xl: Vector, xu: Vector, cl: Vector, cu: Vector, x: Vector, c: Vector,
    gradient: Vector, jacobian: Jacobian, y: Vector, curvature: Vector,
) -> float:  # fmt: skip
    residual = combined(1.0, gradient, transpose_times(jacobian, y))  # r = ∇f + Jᵀy
    terms = absolute_transpose_times(jacobian, y)  # |J|ᵀ|y|
    reach = scaled_row_norms(jacobian, _unit_step(x))  # maxᵢ |Jⱼᵢ|·uᵢ
    misplaced = absolute_transpose_times(jacobian, _misplaced(c, cl, cu, reach, y))  # |J|ᵀ|δy|
    return _optimality(x, xl, xu, gradient, y, residual, terms, curvature, misplaced)


@kernel
def _feasibility(values: Vector, lower: Vector, upper: Vector, terms: Vector) -> float:
    worst = 0.0
    for j in range(values.size):
        nearest = min(max(values[j], lower[j]), upper[j])  # b
        # A huge bound, such as a time since 1970, is more often an origin than a size.
        of_bound = min(abs(nearest), 1 / THETA)
        scale = max(1.0, of_bound, THETA * (abs(nearest) + _finite(abs(terms[j]))))
        worst = max(worst, abs(values[j] - nearest) / scale)  # (1)
    return worst


@kernel
def _optimality(
    x: Vector, xl: Vector, xu: Vector, gradient: Vector, y: Vector,
    residual: Vector, terms: Vector, curvature: Vector, misplaced: Vector,
) -> float:  # fmt: skip
    largest_gradient = 0.0  # G
    for i in range(x.size):
        if not np.isfinite(residual[i] + misplaced[i]):
            return np.inf
        if xl[i] < xu[i]:
            largest_gradient = max(largest_gradient, abs(gradient[i]))
    # The rounding errors of huge multipliers reach the entries that have no terms of their own.
    floor = max(1.0, min(THETA**2 * min(largest_gradient, largest(y)), KAPPA))
    worst = 0.0
    for i in range(x.size):
        if xl[i] == xu[i]:
            continue
        # On dependent rows y can be as large as one likes, so its terms count only up to G.
        first_order = min(abs(gradient[i]) + terms[i], largest_gradient)
        dual_scale = max(floor, first_order, THETA * _finite(curvature[i]))  # D
        gap_scale = max(dual_scale, min(KAPPA * dual_scale, largest_gradient))  # E
        distance = max(0.0, x[i] - xl[i] if residual[i] > 0 else xu[i] - x[i])  # d
        stationarity = abs(residual[i]) / dual_scale  # (2a)
        if distance < np.inf:
            stationarity = min(stationarity, abs(residual[i]) * distance / gap_scale)  # (2b)
        if x[i] != 0:
            stationarity = min(stationarity, distance / (THETA * abs(x[i])))  # (2c)
        worst = max(worst, stationarity, misplaced[i] / gap_scale)  # (3)
    return worst


@kernel
def _misplaced(c: Vector, cl: Vector, cu: Vector, reach: Vector, y: Vector) -> Vector:
    """δy, where δⱼ is 0 at the bound that the sign of yⱼ belongs to, and 1 far from it."""
    misplaced = np.empty(c.size)
    for j in range(c.size):
        nearest = min(max(c[j], cl[j]), cu[j])  # b
        distance = cu[j] - nearest if y[j] > 0 else nearest - cl[j]
        misplaced[j] = y[j] * min(1.0, distance / max(1.0, THETA * abs(nearest), _finite(reach[j])))
    return misplaced


@kernel
def _unit_step(x: Vector) -> Vector:
    """u."""
    step = np.empty(x.size)
    for i in range(x.size):
        step[i] = max(1.0, THETA * abs(x[i]))
    return step


@kernel
def _finite(terms: float) -> float:
    """Terms that overflow excuse nothing."""
    return terms if terms < np.inf else 0.0
