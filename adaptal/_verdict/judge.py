"""The one judge: residuals of a point on the original problem, whatever its units."""

import math
from contextlib import suppress
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.matrices import Vector, transpose_times
from .._core.vectors import clipped, largest
from .._forms.gate import Gate
from .._forms.model import NotFiniteError, Point
from .._forms.sizes import Sizes, measure_sizes
from .._problem.probes import skew_direction
from .._problem.problem import Problem
from .multipliers import fitted_multipliers
from .newton_distance import newton_step
from .residuals import CHANGE, LENIENCY, Ruler, near_size

# Sizes are estimates, so an error in their terms counts a tenth. And the user's own units may ask
# for up to this many times the accuracy that `tol` means in sizes, but not for more.
_DOUBT, _MOST_DEMANDED = 10.0, 100.0
_HUGE = 1e4


class Residuals(NamedTuple):
    violation: float
    stationarity: float


def judge(problem: Problem, x: ArrayLike, y: ArrayLike | None = None) -> Residuals:
    """Measure anyone's answer to `problem`. It is a solution if both residuals are within `tol`.

    `violation` says how far the constraints are from holding, and `stationarity` how much a step
    could still gain. Each is measured in the problem's units, and again in the sizes of its
    variables, so that no choice of units, origin or multipliers lets a wrong point pass.

    `y` has the signs of `Result.y` and defaults to 0. Functions are evaluated at the projection
    of x on its bounds, and at ``problem.x0``. Where something is not finite, both are inf.
    """
    return judge_for(problem, x, y, 1e-8)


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
        return Judge(gate, tol, values_at_start(gate, problem.x0)).final(point, y)


def values_at_start(gate: Gate, x0: Vector) -> Point | None:
    """Not every solver goes to x0 itself, so nothing that happens there is an error."""
    with suppress(Exception):
        return gate.evaluate(x0)
    return None


class Errors(NamedTuple):
    stationarity: float
    least: float
    """The least that new sizes might make of its slopes."""
    costly: bool
    """Whether violations within `tol` are worth too much of f, at the prices y."""
    cost: float
    """That worth."""
    gain: float
    """The most that one move of a sensible size could take off f."""


class Judge:
    """`final` is the verdict. The other methods use the sizes of an earlier point, to be quick."""

    def __init__(self, gate: Gate, tol: float, start: Point | None, refits: bool = True) -> None:
        self.gate, self._tol, self._start, self._refits = gate, tol, start, refits
        self._x0 = clipped(gate.problem.x0, gate.xl, gate.xu)
        self.sizes: Sizes
        self.weight = 1.0
        """The size of the objective, at the latest point whose errors were measured."""
        self.first_weight = math.inf
        """That at the start, if it is known."""
        self._due = 50
        self._measured_at: Point | None = None
        self._final: tuple[Point, Vector, Residuals] | None = None

    def measure_at(self, point: Point) -> None:
        """Take the sizes from this point."""
        if point is not self._measured_at:
            inside, x = point, clipped(point.x, self.gate.xl, self.gate.xu)
            if largest(x - point.x):
                (inside := copy(point)).x = x
            self.sizes = measure_sizes(self.gate, inside, self._x0, (self._start or point).c)
            start = self._start or point
            self._measured_at, self._inside, self._probed = point, inside, 0.0
            self.ruler = Ruler(self.gate, self.sizes, self._x0, start.c)
            way = largest((inside.x - start.x) / self.sizes.x)
            fall = abs(start.f - point.f) + 1e-15 * abs(point.f)
            forced = self.ruler.violations(point).first if point.c.size else 0.0
            telling = way > 1e-8 and (point.f < start.f or forced > 0)
            self._way = (LENIENCY / way**2, fall, forced) if telling else None
            self._curvature = self._met(self.sizes.curvature) if self.sizes.curvature > 0 else 0.0

    def _met(self, size: float) -> float:
        """What the way from x0 did not meet, as along a valley, is not the size of f.

        But as far as the start's violation forced that way, f may have risen as well as fallen.
        """
        if self._way is None:
            return size
        factor, fall, forced = self._way
        return min(size, factor * (fall + forced * size))

    def keep_up(self, point: Point, iterations: int, now: bool) -> None:
        """Along a run, sizes are taken anew each time that its length has doubled."""
        if now or iterations >= self._due:
            self._due = max(self._due, 2 * iterations)
            self.measure_at(point)

    def final(self, point: Point, y: Vector) -> Residuals:
        if self._final is None or self._final[0] is not point or self._final[1] is not y:
            self.measure_at(point)
            error = self.errors(point, y, thorough=True).stationarity
            if self._refits and error > max(self._tol, 1e-10) and self._are_huge(point, y):
                fitted = fitted_multipliers(self.gate, self._inside, self.sizes.x)
                error = min(error, self.errors(point, fitted, thorough=True).stationarity)
            self._final = point, y, Residuals(self._reported_violation(point), error)
        return self._final[2]

    def _are_huge(self, point: Point, y: Vector) -> bool:
        """Dependent rows allow huge multipliers, whose rounding errors say nothing of x."""
        return _HUGE * self.weight < largest(y * self.ruler.row_measures(point)[0]) < math.inf

    def accepts(self, point: Point, y: Vector) -> bool:
        """`final`'s verdict, but quick where the point is far from passing."""
        if self._measured_at is None:
            self.measure_at(point)
        return self.errors(point, y).least <= self._tol and max(self.final(point, y)) <= self._tol

    def residuals(self, point: Point, y: Vector) -> Residuals:
        if self._final is not None and self._final[0] is point and self._final[1] is y:
            return self._final[2]
        if self._measured_at is None:
            self.measure_at(point)
        return Residuals(self._reported_violation(point), self.errors(point, y).stationarity)

    def is_marginal(self, point: Point) -> bool:
        """Our methods ask more where only the sizes show a violation, as those may be too large."""
        plain, sized, _, left, first = self.ruler.violations(point)
        drifted = first < 1e-8 and left > _DOUBT * self._tol  # They have outgrown the start's.
        return drifted or self._shows_in_sizes_alone(plain, sized)

    def is_safe(self, point: Point, y: Vector) -> bool:
        if max(self.final(point, y)) > self._tol or self.is_marginal(point):
            return False
        found, fall = self.ruler.slopes(point, y), abs((self._start or point).f - point.f)
        if found.gain > _DOUBT * self._tol * max(_DOUBT * self.first_weight, fall):
            return False  # The sizes have grown on a way that did nothing for f.
        return not self._shows_in_sizes_alone(found.plain, found.gain / self.weight)

    def _shows_in_sizes_alone(self, plain: float, sized: float) -> bool:
        return sized > self._tol / _DOUBT and sized * sized > self._tol * plain

    def violation(self, point: Point) -> float:
        plain, sized, near, left, _ = self.ruler.violations(point)
        # Far enough out any violation is small beside the terms, so it must also have fallen.
        return max(sized / _DOUBT, 1e-3 * left, min(plain, 10 * _MOST_DEMANDED * near))

    def _reported_violation(self, point: Point) -> float:
        """One that is large by every measure says most in the user's own units."""
        violation, plain = self.violation(point), self.ruler.violations(point).plain
        large = violation > max(1e-5, self._tol) and plain > max(1e-2, self._tol)
        return plain if large else violation

    def errors(self, point: Point, y: Vector, thorough: bool = False) -> Errors:
        """A `thorough` look may evaluate the problem, and is for the point of the sizes."""
        found = self.ruler.slopes(point, y)
        fall = abs((self._start or point).f - point.f)
        first_order = max(self._met(found.steepness), CHANGE * fall)
        weight = max(first_order, self._curvature)
        flat = thorough and not self._probed and not self.sizes.curvature > 0
        if flat and found.gain > _DOUBT * self._tol * weight:
            self._probed = max(weight, self._met(self._variation()))
        self.weight = weight = max(weight, self._probed) or 1.0
        sized = max(found.gain, 1e-16 * found.steepness) / weight  # Rounding may hide that much.
        plain = min(found.plain, _MOST_DEMANDED * found.gain / max(found.near_steepness, 1e-300))
        if thorough and plain > self._tol and _MOST_DEMANDED * sized < min(plain, 1e-2):
            plain = min(plain, _MOST_DEMANDED * max(sized, self._distance(y, weight)))
        by_curvature = _DOUBT * self._tol * first_order < found.gain < 1e-2 * weight
        if thorough and by_curvature and self.sizes.raised:
            # A size that its floor has raised may reach far beyond the curvature at the point.
            sized = max(sized, min(found.gain / (first_order or 1e-300), self._distance(y, weight)))
            sized = max(sized, found.gain / (max(first_order, 1e3 * self._variation()) or weight))
        total = weight + found.total_steepness
        worth = min(max(1.0, abs(point.f), 1e-3 * found.near_steepness), _DOUBT * total)
        cost = found.cost / (LENIENCY * worth)
        least = min(plain, _DOUBT * sized)
        return Errors(
            max(sized / _DOUBT, plain, cost), least, cost > self._tol, found.cost, found.gain
        )

    def objective_size(self, f: float) -> float:
        """What a change of f is compared with; neither a tiny f nor a shift of it misleads."""
        return min(self.weight, max(1.0, abs(f)))

    def effect(self, point: Point, errors: Vector) -> float:
        """About the stationarity that such errors in the Lagrangian's gradient would cause."""
        sized = largest(errors * self.sizes.x) / self.weight
        plain = largest(errors) / max(1.0, largest(point.gradient))
        return max(sized / _DOUBT, min(plain, _MOST_DEMANDED * sized))

    def _variation(self) -> float:
        """How much f changes over a fifth of the sizes, which its derivatives may not show."""
        point, gate = self._inside, self.gate
        step = 0.2 * self.sizes.x * skew_direction(point.x.size)
        x = np.where(point.x + step > gate.xu, point.x - step, point.x + step)
        with suppress(NotFiniteError):
            return abs(gate.evaluate(x).f - point.f)
        return 0.0

    def _distance(self, y: Vector, weight: float) -> float:
        """A slope that is small beside the curvature proves nothing in a valley, but this does."""
        point, sizes = self._inside, self.sizes.x
        step = newton_step(self.gate, point, y, sizes, weight)
        step = np.maximum(abs(step) - 1e-14 * abs(point.x), 0.0)
        distance = largest(step / near_size(point.x, sizes))
        return distance if np.isfinite(step).all() else math.inf

    def bound_multipliers(self, point: Point, y: Vector) -> Vector:
        """z = −(∇f + Jᵀy) wherever a bound is near enough to carry that force, and 0 elsewhere."""
        if self._measured_at is None:
            self.measure_at(point)
        slope = point.gradient + transpose_times(point.jacobian, y)
        distance = np.where(slope > 0, point.x - self.gate.xl, self.gate.xu - point.x)
        return np.where(distance < np.maximum(1.0, 1e-3 * self.sizes.x), -slope, 0.0)
