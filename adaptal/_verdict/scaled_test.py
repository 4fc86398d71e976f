"""The judge's second test: the KKT conditions in the problem's own scales. It can only refuse.

The certificate passes too much where everything is tiny, or far from the origin. One point cannot
show that, so this test also reads the start and the estimated scales s of the variables. Each
method returns the least `tol` for which its formulas in docs/optimality.md hold.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._core.matrices import Hessian, Vector, absolute_times, transpose_times
from .._core.vectors import dot, largest
from .._forms.gate import Gate
from .._forms.model import Point
from .._forms.sizes import measure_sizes
from .newton_step import newton_step
from .objective_scale import ObjectiveScale
from .row_constants import row_constants
from .scaled_residuals import EPSILON, ROUNDING, TINY, ScaledResiduals, Violations

# The scales are estimates, so a residual in their terms may be this many times tol.
MARGIN = 10.0
# This many times tol may be left of a violation at the start, or of a row's right-hand side.
_REMAINDER = 1e3
# The violations, at the prices y, may be worth this many times tol of the objective.
_COST = 100.0
# In Newton's step, every direction has at least this share of f's size as its curvature.
_FLAT = 1e-8


class Stationarity(NamedTuple):
    """What one pair (x, y) leaves to be gained, in the units of f and as multiples of tol."""

    gain: float
    """The most that f could fall to first order, if one variable or row moved by its scale."""
    cost: float
    """Σ |yⱼ|·violationⱼ."""
    objective_scale: float
    """F."""
    of_gain: float
    """(7)."""
    of_cost: float
    """(8)."""
    first_order_scale: float
    """What F would be without the curvature."""
    relative_gain: float
    """The gain if one variable moved by its own magnitude."""


class ScaledTest:
    """The scales as they are estimated at one point. A verdict uses those of the point itself."""

    def __init__(self, gate: Gate, point: Point, x0: Vector, start: Point | None) -> None:
        """`start` has the values at x0, if they are finite."""
        self.point, self._gate, self._start = point, gate, start or point
        self.sizes = measure_sizes(gate, point, x0, self._start.c)
        constants = row_constants(gate, point, self.sizes.x)
        self._residuals = ScaledResiduals(gate, self.sizes, self._start, constants)
        forced_way = self.violations(point).at_start
        self._objective = ObjectiveScale(gate, point, self.sizes, self._start, forced_way)
        self._latest: tuple[Point, Vector, Stationarity] | None = None

    def violation(self, point: Point) -> float:
        """(4), (5) and (6)."""
        found = self.violations(point)
        remainder = max(found.of_side, found.of_start)
        return max(found.in_scales / MARGIN, found.of_origin, remainder / _REMAINDER)

    def violations(self, point: Point) -> Violations:
        return self._residuals.violations(point)

    def stationarity(self, point: Point, y: Vector) -> Stationarity:
        """(7) and (8)."""
        if self._latest is None or self._latest[0] is not point or self._latest[1] is not y:
            self._latest = point, y, self._stationarity(point, y, self._objective.by_curvature)
        return self._latest[2]

    def confirmed_stationarity(self, y: Vector) -> Stationarity:
        """At the point itself, with the curvature that a further value of f confirms."""
        return self._stationarity(self.point, y, self._objective.by_confirmed_curvature)

    def _stationarity(self, point: Point, y: Vector, by_curvature: float) -> Stationarity:
        found, change = self._residuals.gains(point, y), abs(point.f - self._start.f)
        by_gradient = self._objective.by_gradient(found, change)
        scale = max(by_gradient, by_curvature) or change or 1.0
        # A gain below the rounding error of f is none, and one below that of ∇f may be hidden.
        gain = max(found.gain - EPSILON * abs(point.f), EPSILON * found.steepness)
        # f may be 0 by chance, or large by a constant.
        size = max(1.0, abs(point.f), found.steepness / _REMAINDER)
        size = min(size, MARGIN * (scale + found.total_steepness))
        of_gain, of_cost = gain / (MARGIN * scale), found.cost / (_COST * size)
        return Stationarity(
            found.gain, found.cost, scale, of_gain, of_cost, by_gradient, found.relative_gain
        )

    def newton_residual(self, y: Vector, hessian: Hessian, found: Stationarity) -> float:
        """(9), or NaN without a Newton step. In a valley a small gradient proves nothing."""
        point, scales, weight = self.point, self.sizes.x, found.objective_scale
        flat = self._least_curvature(found) / weight
        step = newton_step(self._gate, point, y, hessian, scales, weight, flat)
        if not np.isfinite(step).all():
            return math.nan
        step = np.where(abs(step) > ROUNDING * abs(point.x), step, 0.0)
        fall = abs(dot(point.gradient + transpose_times(point.jacobian, y), step))
        return self._of_newton_step(largest(step / scales), fall, found)

    def largest_newton_residual(self, found: Stationarity) -> float:
        """What (9) would be in a direction without curvature."""
        length = found.gain / self._least_curvature(found)
        return self._of_newton_step(length, length * found.gain, found)

    def _of_newton_step(self, length: float, fall: float, found: Stationarity) -> float:
        size = abs(self.point.f)
        fall = max(0.0, fall - EPSILON * size)
        # A long step along which next to nothing is gained shows a set of solutions.
        in_scales = min(length * length, fall / (min(1.0, found.objective_scale / MARGIN) or 1.0))
        return max(fall / max(1.0, size), in_scales)

    def _least_curvature(self, found: Stationarity) -> float:
        """A direction with less than this, in scales, counts as having that much."""
        size = max(abs(self.point.f), abs(self.point.f - self._start.f))
        scale = found.objective_scale
        return max(_FLAT * min(scale, size), ROUNDING * scale, TINY)

    @cached_property
    def steepness_of_start(self) -> float:
        """How many times further the start's values lie than the derivatives here would suggest.

        After a steep start, the way from it makes the scales too large.
        """
        point, start = self.point, self._start
        way = np.maximum(abs(point.x - start.x), self.sizes.x)
        linear = absolute_times(point.jacobian, way)
        of_rows = largest(abs(start.c - point.c) / np.where(linear > 0, linear, np.inf))
        quadratic = dot(abs(point.gradient), way) + self._objective.by_curvature * way.size
        return max(1.0, of_rows, abs(start.f - point.f) / (quadratic or math.inf))
