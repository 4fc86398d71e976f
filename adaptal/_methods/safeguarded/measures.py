"""The papers' measures of a point, on the scaled problem."""

from typing import NamedTuple

import numpy as np

from ..._core.matrices import Vector, row_norms, transpose_times
from ..._core.vectors import dot, largest, projected_norms
from ..._forms.model import Point, excess
from ..._forms.one_sided import OneSided
from .subproblem import Iterate, Subproblem


class Errors(NamedTuple):
    """The left sides of the general-class paper's (7) to (9)."""

    optimality: float
    feasibility: float
    """In the user's units."""
    complementarity: float


def kkt_errors(model: OneSided, point: Point, y: Vector, scaled: bool = False) -> Errors:
    """`scaled` divides the Lagrangian's gradient by ‖(1, λ, μ)‖∞, as in Andreani et al.'s (13a)."""
    gradient = point.gradient + transpose_times(point.jacobian, y)
    if scaled:
        gradient /= max(1.0, largest(y))
    split = model.equalities
    return Errors(
        _projected_norm(model, point, gradient),
        model.original_violation(point),
        float(np.minimum(-point.c[split:], y[split:]).max(initial=0.0)),
    )


def _projected_norm(model: OneSided, point: Point, gradient: Vector) -> float:
    if not np.isfinite(gradient).all():
        return np.inf
    return projected_norms(gradient, model.xl - point.x, model.xu - point.x)[1]


def subproblem_solved(
    test: str, subproblem: Subproblem, tolerance: float, iterate: Iterate
) -> bool:
    """(8) or (11) of the scaled-subproblem paper, or Martínez and Prudente's (2), (3) and (14)."""
    if iterate.residual <= tolerance:
        return True
    if test == "scaled":
        gradient = iterate.gradient / max(1.0, largest(iterate.y))
        return _projected_norm(subproblem.model, iterate.point, gradient) <= tolerance
    if test == "adaptive":
        h, v = np.split(subproblem.shifted_violation(iterate.point), [subproblem.model.equalities])
        room = np.minimum(1.0, np.where(iterate.gradient > 0, -iterate.lower, iterate.upper))
        return largest(iterate.gradient * room) <= dot(h, h) ** 0.5 + dot(v, v) ** 0.5
    return False


def progress(measure: str, subproblem: Subproblem, iterate: Iterate) -> float:
    """What the τ-test compares: (9) of the scaled-subproblem paper, or the general step 3′."""
    point, split = iterate.point, subproblem.model.equalities
    if measure == "shifted":
        return largest(subproblem.shifted_violation(point))
    products = iterate.y[split:] * point.c[split:]
    return max(largest(excess(subproblem.model, point)), largest(products))


def violation_is_stationary(model: OneSided, point: Point, tol: float) -> bool:
    """For ‖h‖² + ‖g₊‖², relative to the violation, to rows that are tiny and to a large x."""
    violations = excess(model, point)
    worst = largest(violations)
    if worst == 0:
        return False
    size = min(1.0, max(worst, largest(row_norms(point.jacobian) * violations) / worst))
    slope = transpose_times(point.jacobian, violations / worst) / size
    slope *= max(1.0, largest(point.x))
    return _projected_norm(model, point, slope) <= tol * min(1.0, worst)
