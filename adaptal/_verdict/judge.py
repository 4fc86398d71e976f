"""The judge: a point is a solution if it passes both the certificate and the scaled test."""

import math
from contextlib import suppress
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.matrices import Vector, absolute_transpose_times, transpose_times
from .._core.vectors import clipped, largest
from .._forms.gate import Gate
from .._forms.model import NotFiniteError, Point
from .._problem.problem import Problem
from . import certificate
from .absolute import primal_infeasibility, relative_violation
from .curvature_terms import curvature_terms
from .multipliers import fitted_multipliers
from .scaled_test import MARGIN, ScaledTest

# `judge` spares the work that could only lower a residual which is below this already.
_LEAST_TOL = 1e-8
# A violation above the first figure is reported over max(1, |bound|) alone, if that is above the
# second. This says most to the user, and changes no verdict at the usual tolerances.
_REFUSED, _PLAINLY_VIOLATED = 1e-5, 1e-2
# Multipliers whose terms are this many times ∇f and Jᵀy cancel each other, as on dependent rows.
_CANCELLING = 1e4


class Residuals(NamedTuple):
    violation: float
    stationarity: float


def judge(problem: Problem, x: ArrayLike, y: ArrayLike | None = None) -> Residuals:
    """Measure anyone's answer to `problem`. It is a solution if both residuals are within `tol`.

    `violation` says how far the constraints are from holding. `stationarity` covers the gradient
    of the Lagrangian, and the signs and complementarity of the multipliers. Each is the larger of
    two measures: one from the point alone, in the problem's units, and one in the estimated scales
    of its variables. docs/optimality.md has the formulas.

    `y` has the signs of `Result.y` and defaults to 0. Functions are evaluated at the projection
    of x on its bounds, and at ``problem.x0``. Where something is not finite, both are inf.
    """
    return judge_for(problem, x, y, _LEAST_TOL)


def judge_for(problem: Problem, x: ArrayLike, y: ArrayLike | None, tol: float) -> Residuals:
    """It spares the work that could only lower a residual which is within `tol` already."""
    x = np.array(x, dtype=float)
    y = np.zeros(problem.m) if y is None else np.array(y, dtype=float)
    for name, vector, size in (("x", x, problem.n), ("y", y, problem.m)):
        if vector.shape != (size,):
            raise ValueError(f"{name} has shape {vector.shape}, expected ({size},)")
    gate = Gate(problem)
    with np.errstate(all="ignore"):
        try:
            point = gate.completed(x)
        except NotFiniteError:
            return Residuals(np.inf, np.inf)
        point.x = x
        start = values_at_start(gate, problem.x0)
        return Judge(gate, tol, problem.x0, start).residuals(point, y)


def values_at_start(gate: Gate, x0: Vector) -> Point | None:
    """Not every solver goes to x0 itself, so nothing that happens there is an error."""
    with suppress(Exception):
        return gate.evaluate(x0)
    return None


class Judge:
    """Its verdict on a point does not depend on the points that it has seen before."""

    def __init__(
        self,
        gate: Gate,
        tol: float,
        x0: Vector,
        start: Point | None,
        feasibility_tol: float = math.inf,
        refits: bool = True,
    ) -> None:
        """`start` has the values at x0. With `refits`, cancelling multipliers may be replaced."""
        self.gate, self.tol, self.feasibility_tol = gate, tol, feasibility_tol
        self._x0, self._start, self._refits = clipped(x0, gate.xl, gate.xu), start, refits
        self._refused = max(_REFUSED, tol)
        self._scaled: tuple[Point, ScaledTest] | None = None
        self._judged: tuple[Point, Vector, Residuals] | None = None

    def passes(self, point: Point, y: Vector) -> bool:
        return max(self.residuals(point, y)) <= self.tol and self.meets_feasibility_tol(point)

    def is_feasible(self, point: Point) -> bool:
        violation = self.violation(point, self.scaled_test(point))
        return violation <= self.tol and self.meets_feasibility_tol(point)

    def meets_feasibility_tol(self, point: Point) -> bool:
        limit = self.feasibility_tol
        return limit == math.inf or primal_infeasibility(self.gate, point) <= limit

    def residuals(self, point: Point, y: Vector) -> Residuals:
        if self._judged is None or self._judged[0] is not point or self._judged[1] is not y:
            scaled = self.scaled_test(point)
            violation, stationarity = self.violation(point, scaled), self._stationarity(scaled, y)
            hopeful = self._refits and violation < _PLAINLY_VIOLATED and stationarity > self.tol
            if hopeful and _cancel_each_other(point, y):
                fitted = fitted_multipliers(self.gate, scaled.point, np.maximum(1.0, abs(point.x)))
                stationarity = min(stationarity, self._stationarity(scaled, fitted))
            self._judged = point, y, Residuals(violation, stationarity)
        return self._judged[2]

    def judged(self, point: Point, y: Vector) -> Residuals | None:
        """The residuals, if this is the pair that was judged last."""
        known = self._judged
        return known[2] if known is not None and known[0] is point and known[1] is y else None

    def scaled_test(self, point: Point) -> ScaledTest:
        """With the scales at the projection of this point on the bounds."""
        if self._scaled is None or self._scaled[0] is not point:
            inside, x = point, clipped(point.x, self.gate.xl, self.gate.xu)
            if largest(x - point.x):
                inside = copy(point)
                inside.x = x
            self._scaled = point, ScaledTest(self.gate, inside, self._x0, self._start)
        return self._scaled[1]

    def violation(self, point: Point, scaled: ScaledTest, roughly: bool = False) -> float:
        """`roughly` leaves out the scaled test where the certificate clearly refuses the point."""
        violation = certificate.feasibility(self.gate, point)
        if not (roughly and violation > self._refused):
            violation = max(violation, scaled.violation(point))
        if violation <= self._refused:
            return violation
        relative = relative_violation(self.gate, point)
        return relative if relative > max(_PLAINLY_VIOLATED, self.tol) else violation

    def _stationarity(self, scaled: ScaledTest, y: Vector) -> float:
        gate, point = self.gate, scaled.point
        found = scaled.stationarity(point, y)
        certified = certificate.optimality(gate, point, y)
        in_scales = max(found.of_gain, found.of_cost)
        if in_scales > max(_PLAINLY_VIOLATED, self.tol):
            return max(certified, in_scales)
        # The exact curvature may hold at this point only, or not along a valley.
        in_valley = gate.has_hessian and found.gain > MARGIN * self.tol * found.first_order_scale
        if in_valley:
            found = scaled.confirmed_stationarity(y)
            in_scales = max(found.of_gain, found.of_cost)
            in_valley = scaled.largest_newton_residual(found) > self.tol
        excused = certified
        if certified > self.tol:
            curvature = curvature_terms(gate, point, y)
            excused = certificate.optimality(gate, point, y, curvature)
        if excused > max(_PLAINLY_VIOLATED, self.tol):
            return max(certified, in_scales)
        if not (in_valley or excused <= self.tol < certified):
            return max(excused, in_scales)
        # Wherever the curvature excuses a gradient, in either test, Newton's step must agree.
        by_newton = scaled.newton_residual(y, gate.true_hessian(point, y), found)
        if math.isnan(by_newton):
            return max(certified, in_scales)
        certified = min(certified, max(excused, by_newton))
        return max(certified, in_scales, by_newton if in_valley else 0.0)


def _cancel_each_other(point: Point, y: Vector) -> bool:
    """The rounding errors of such multipliers say nothing of x."""
    terms = largest(absolute_transpose_times(point.jacobian, y))
    rest = max(largest(point.gradient), largest(transpose_times(point.jacobian, y)))
    return _CANCELLING * rest < terms < math.inf
