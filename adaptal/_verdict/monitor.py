"""Quick estimates of the judge's residuals along a run, from the scales of an earlier iterate."""

from typing import NamedTuple

import numpy as np

from .._core.matrices import Vector, absolute_times, transpose_times
from .._core.vectors import largest
from .._forms.model import Point
from . import certificate
from .curvature_terms import curvature_terms
from .judge import Judge, Residuals
from .scaled_test import MARGIN, ScaledTest, Stationarity

# The scales are estimated anew at this iteration, and each time that the run has doubled since.
_FIRST_UPDATE = 50
# A residual in old scales that is this far below tol is worth a look in new ones.
_PROMISING = 1e-2
# After a steep start, the scales are taken to be at most this many times too large.
_MOST_INFLATED = 100.0
# A gain below this share of the gradient's scale shows that multipliers balance the gradient.
_BALANCED = 1e-2
# A bound within this share of its variable's scale, or within 1, carries a multiplier.
_NEAR_BOUND = 1e-3


class Estimate(NamedTuple):
    stationarity: float
    certified: float
    """The certificate's part of that."""
    promising: bool
    """Whether the judge may well pass the point."""
    scaled: Stationarity


class Monitor:
    """Only `confirms` and `accepts` give a verdict, and they ask the judge."""

    def __init__(self, judge: Judge) -> None:
        self._judge, self._gate, self._tol = judge, judge.gate, judge.tol
        self._scaled: ScaledTest | None = None
        self._next_update = _FIRST_UPDATE
        self._objective_scale = 1.0

    def rescale_at(self, point: Point) -> ScaledTest:
        self._scaled = self._judge.scaled_test(point)
        return self._scaled

    def keep_up(self, point: Point, iterations: int, now: bool) -> None:
        if now or iterations >= self._next_update:
            self._next_update = max(self._next_update, 2 * iterations)
            self.rescale_at(point)

    def scaled_test(self, point: Point) -> ScaledTest:
        """The latest one, or that of this point if it is the first."""
        return self._scaled or self.rescale_at(point)

    def violation(self, point: Point) -> float:
        return self._judge.violation(point, self.scaled_test(point), roughly=True)

    def is_feasible(self, point: Point) -> bool:
        return self.violation(point) <= self._tol and self._judge.meets_feasibility_tol(point)

    def cost(self, point: Point, y: Vector) -> float:
        """What the point's violations are worth at the prices y."""
        return self.scaled_test(point).stationarity(point, y).cost

    def estimate_anew(self, point: Point, y: Vector) -> Stationarity:
        """In the scales of this point, which are then kept."""
        scaled = self.rescale_at(point).stationarity(point, y)
        self._objective_scale = scaled.objective_scale
        return scaled

    def estimate(self, point: Point, y: Vector) -> Estimate:
        gate, tol = self._gate, self._tol
        scaled = self.scaled_test(point).stationarity(point, y)
        self._objective_scale = scaled.objective_scale
        certified = certificate.optimality(gate, point, y)
        if certified > tol and scaled.of_gain <= _PROMISING * tol:
            curvature = absolute_times(gate.hessian(point, y), point.x)
            certified = certificate.optimality(gate, point, y, curvature)
        stationarity = max(certified, scaled.of_gain, scaled.of_cost)
        return Estimate(stationarity, certified, certified <= tol, scaled)

    def residuals(self, point: Point, y: Vector) -> Residuals:
        """For the log, which must not change the run or its counts."""
        if (judged := self._judge.judged(point, y)) is not None:
            return judged
        scaled = self.scaled_test(point).stationarity(point, y)
        certified = certificate.optimality(self._gate, point, y)
        return Residuals(self.violation(point), max(certified, scaled.of_gain, scaled.of_cost))

    def accepts(self, point: Point, y: Vector) -> bool:
        """The judge's verdict, but quick where the point is far from passing."""
        return self.estimate(point, y).promising and self.confirms(point, y)

    def confirms(self, point: Point, y: Vector) -> bool:
        """The judge's verdict. The scales at this point are kept."""
        within_tol = self.estimate_anew(point, y).of_gain <= self._tol
        return within_tol and self._judge.passes(point, y)

    def has_margin(self, point: Point, y: Vector, estimate: Estimate) -> bool:
        """Whether our own methods stop at once at a point that the judge passes."""
        found = self.scaled_test(point).stationarity(point, y)
        in_scales = found.of_gain
        if found.gain < _BALANCED * found.first_order_scale:
            # The gradient has not vanished, and its scale is less inflated than the curvature's.
            in_scales *= found.objective_scale / found.first_order_scale
        barely_stationary = self._is_marginal(estimate.certified, in_scales)
        return not (barely_stationary or self.is_barely_feasible(point))

    def is_barely_feasible(self, point: Point) -> bool:
        in_scales = self.scaled_test(point).violations(point).in_scales / MARGIN
        return self._is_marginal(certificate.feasibility(self._gate, point), in_scales)

    def _is_marginal(self, certified: float, in_scales: float) -> bool:
        """Where the certificate is blind to a residual, all rests on scales that may be too large.

        So the less the certificate sees of it, the less of the scaled test's margin is used, down
        to a tenth of tol in the scales.
        """
        if MARGIN * in_scales * _MOST_INFLATED <= self._tol / MARGIN:
            return False
        assert self._scaled is not None
        residual = MARGIN * in_scales * min(self._scaled.steepness_of_start, _MOST_INFLATED)
        return residual > self._tol / MARGIN and residual * residual > self._tol * certified

    def objective_size(self, f: float) -> float:
        """What a change of f is compared with; neither a tiny f nor a shift of it misleads."""
        return min(self._objective_scale, max(1.0, abs(f)))

    def effect(self, point: Point, y: Vector, errors: Vector) -> float:
        """About the stationarity that such errors in the Lagrangian's gradient would cause."""
        test = self.rescale_at(point)
        in_scales = largest(errors * test.sizes.x) / test.stationarity(point, y).objective_scale
        certified = certificate.uncertainty(self._gate, point, y, errors, np.zeros(errors.size))
        if certified > self._tol:
            curvature = curvature_terms(self._gate, point, y)
            certified = certificate.uncertainty(self._gate, point, y, errors, curvature)
        return max(in_scales / MARGIN, certified)

    def bound_multipliers(self, point: Point, y: Vector) -> Vector:
        """z = −(∇f + Jᵀy) wherever the bound that it points at is near, and 0 elsewhere."""
        residual = point.gradient + transpose_times(point.jacobian, y)
        distance = np.where(residual > 0, point.x - self._gate.xl, self._gate.xu - point.x)
        near = np.maximum(1.0, _NEAR_BOUND * self.scaled_test(point).sizes.x)
        return np.where(distance < near, -residual, 0.0)
