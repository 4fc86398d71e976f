"""The first iterate: strictly inside the bounds, with multipliers to match."""

from contextlib import suppress
from functools import partial

import numpy as np

from ..._core.matrices import Sparse, Symmetric, Vector, all_finite, transpose_times
from ..._core.rules import Rule
from ..._core.vectors import largest
from ..._forms.model import Model, NotFiniteError, Point
from ..._forms.scaling import scaled
from ..._forms.slacks import WithSlacks
from ..._forms.units import Units, measure_units
from ..._steps.interior import Pair, count_bounds, pushed_inside
from ..contract import Task
from .newton import Newton
from .subproblem import Iterate


class Start:
    barrier, cold_margin, warm_margin = 0.1, 1e-2, 1e-12
    largest_multiplier, largest_gradient = 1e3, 100.0


class FlatStart(Rule):
    """The worst of all bounds limits each step, so the more there are, the flatter f is made."""

    budget = 1000.0  # The largest gradient of f, times the number of bounds.


def standard_form(task: Task) -> tuple[WithSlacks, Point, Units]:
    """The scaled model with slacks, and its first point. Given multipliers, x0 hardly moves."""
    margin = Start.cold_margin if task.y0 is None else Start.warm_margin
    for share in (1.0, 1e-2, 1e-6):  # A function may not be finite at the full margin.
        try:
            original = task.begin(partial(pushed_inside, margin=share * margin))
            break
        except NotFiniteError:
            if share == 1e-6:
                raise
    units, steepest = measure_units(original, task.frame is not None), Start.largest_gradient
    count = count_bounds(original.xl, original.xu) + count_bounds(original.cl, original.cu)
    flat = max(FlatStart.budget / max(count, 1), 1.0)
    if flat < min(steepest, largest(original.start.gradient)) and task.rules.fire(FlatStart):
        steepest = flat
    model = WithSlacks(scaled(original, Start.largest_gradient, units, steepest))
    # A constraint that holds with some room keeps its exact slack, and so stays satisfied.
    x = model.start.x
    roomy = pushed_inside(x, model.xl, model.xu, 1e-3 * margin) == x
    x = np.where(roomy, x, pushed_inside(x, model.xl, model.xu, margin))
    point = model.lift(x, model.start.inner)
    model.lift_derivatives(point)
    return model, point, units


def unit_duals(model: Model) -> Pair:
    return np.isfinite(model.xl).astype(float), np.isfinite(model.xu).astype(float)


def central_duals(model: Model, x: Vector, barrier: float) -> Pair:
    return barrier / (x - model.xl), barrier / (model.xu - x)


def fresh_iterate(model: Model, point: Point, duals: Pair, newton: Newton) -> Iterate:
    """With the y that minimizes ‖∇f + Jᵀy + z‖, or 0 if that is too large to believe."""
    n, zeros = point.x.size, np.zeros(point.c.size)
    if zeros.size:
        # On the Hessian's pattern, this shares the symbolic analysis of Newton's systems.
        indptr, indices, data = newton.hessian(model, point, zeros)
        assert isinstance(point.jacobian, Sparse)
        if newton.system.factor(
            Symmetric(indptr, indices, 0 * data), point.jacobian, np.ones(n), 1e-8
        ):
            y = newton.system.solve(np.concatenate((duals[0] - duals[1] - point.gradient, zeros)))
            if all_finite(y) and largest(y[n:]) <= Start.largest_multiplier:
                return Iterate(point, y[n:], duals)
    return Iterate(point, zeros, duals)


def warm_iterate(
    model: Model, point: Point, y: Vector, barrier: float | None
) -> tuple[Iterate, float]:
    """An iterate near the central path, and its β, which grows with the error of the guess.

    Nearby bounds take up the force that y leaves over.
    """
    slope = point.gradient + transpose_times(point.jacobian, y)
    distance = np.where(slope > 0, point.x - model.xl, model.xu - point.x)
    error = max(largest(point.c), largest(slope * np.minimum(distance, 1)) / max(1.0, largest(y)))
    if barrier is None:
        barrier = min(max(1e-7 * error * error, 1e-14), Start.barrier)
    margin = np.minimum(barrier / np.maximum(abs(slope), barrier**0.5), Start.cold_margin)
    with suppress(NotFiniteError):
        point = model.completed(pushed_inside(point.x, model.xl, model.xu, margin))
    x = point.x
    lower, upper = central_duals(model, x, barrier)
    near_lower, near_upper = x - model.xl < 1, model.xu - x < 1
    duals = np.maximum(lower, slope * near_lower), np.maximum(upper, -slope * near_upper)
    return Iterate(point, y, duals), barrier
