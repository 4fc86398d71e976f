"""Undamped steps towards the constraints, which no weighting of the rows can hold back."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.sparse.linalg import lsmr

from .._core.matrices import Mask, Vector, row_norms, to_scipy
from .._forms.model import Model, NotFiniteError, Point, excess
from .._forms.scaling import with_scaled_columns, with_scaled_rows

# The accuracy of each least-squares solve, and its iterations.
_ACCURACY, _MOST_ITERATIONS = 1e-14, 200
# A step that would leave this share of the violation shows that the linearized rows conflict.
_IN_CONFLICT = 0.9
# A variable goes at most this share of its way to a bound, where functions are often singular.
_TO_BOUND = 0.9
# A variable that has room for less than this share of its step is held where it is.
_AT_BOUND = 1e-3
# Those with this share of the longest such step form a group, and there are up to so many groups.
_GROUP, _MOST_GROUPS = 0.9, 3


def gauss_newton_points(model: Model, x: Vector, scales: Vector, steps: int) -> Iterator[Point]:
    """The point at x, and those after each step on the rows that have been violated."""
    held = model.cl == model.cu
    with suppress(NotFiniteError):
        yield (point := model.completed(x))
        for _ in range(steps if point.c.size else 0):
            held = held | (excess(model, point) != 0)
            # A variable that has grown has shown a larger scale.
            grown = np.maximum(scales, abs(point.x - x))
            if (step := _step_within_bounds(model, point, held, grown)) is None:
                return
            lower, upper = _TO_BOUND * (model.xl - point.x), _TO_BOUND * (model.xu - point.x)
            yield (point := model.completed(point.x + np.clip(step, lower, upper)))


def _step_within_bounds(model: Model, point: Point, held: Mask, scales: Vector) -> Vector | None:
    """Variables that bounds block are held one group at a time, as that may free the others."""
    violation, free = excess(model, point), np.ones(scales.size, bool)
    step = _step(point, violation, held, scales)
    for _ in range(_MOST_GROUPS):
        if step is None:
            break
        distance = np.where(step < 0, point.x - model.xl, model.xu - point.x)
        blocked = np.where(distance < _AT_BOUND * abs(step), abs(step) / scales, 0.0)
        if not blocked.any():
            break
        free &= blocked < _GROUP * blocked.max()
        step = _step(point, violation, held, scales * free)
    return step


def _step(point: Point, violation: Vector, held: Mask, scales: Vector) -> Vector | None:
    """The shortest in scales that mends the held rows to first order. None if they conflict."""
    rows = with_scaled_columns(point.jacobian, scales)
    norms = row_norms(rows)
    weights = np.where(held & (norms > 0), 1 / norms, 0.0)
    matrix, side = to_scipy(with_scaled_rows(rows, weights)), -weights * violation
    step, _, _, left, *_ = lsmr(
        matrix, side, atol=_ACCURACY, btol=_ACCURACY, maxiter=_MOST_ITERATIONS, conlim=0
    )
    return scales * step if left < _IN_CONFLICT * np.linalg.norm(side) else None
