"""Multipliers for a point that came without any: those that the judge likes best."""

from copy import copy

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, lsmr

from .._core.matrices import (
    Jacobian,
    Operator,
    Vector,
    row_norms,
    scaled_row_norms,
    times,
    to_scipy,
    transpose_times,
)
from .._forms.model import Model, Point, excess
from .._forms.scaling import with_scaled_columns, with_scaled_rows
from .symmetric_solve import solve_saddle

_MOST_STEPS, _MOST_HALVINGS = 200, 40
# Steps times the size of the system. From a method's own y less, since that method goes on.
_EFFORT, _EFFORT_NEARBY = 2_000_000, 100_000
# Keeps the multipliers of dependent rows as small as they can be.
_DAMPING = 1e-7


def fitted_multipliers(
    model: Model, point: Point, sizes: Vector, near: Vector | None = None
) -> Vector:
    """The y with the least sum of squares of the judge's gaps, sought from `near` or from 0.

    A gap is a slope times the room in its direction, so the sum is convex and piecewise quadratic.
    Newton's method finds its minimum, starting from the piece on which nearby bounds are active.
    """
    jacobian, gradient = with_scaled_columns(point.jacobian, sizes), sizes * point.gradient
    norms = row_norms(jacobian)
    norms[norms == 0] = 1.0
    rows = with_scaled_rows(jacobian, 1 / norms)
    values, units = np.r_[point.x, point.c], np.r_[sizes, norms]
    below = np.clip((values - np.r_[model.xl, model.cl]) / units, 0, 1)
    above = np.clip((np.r_[model.xu, model.cu] - values) / units, 0, 1)

    def measure(y: Vector) -> tuple[float, Vector, Vector]:
        slopes = np.r_[gradient + transpose_times(rows, y), -y]
        rooms = np.where(slopes > 0, below, above)
        return float(np.linalg.norm(slopes * rooms)), slopes, rooms

    y = np.zeros(norms.size) if near is None else near * norms
    if y.size:
        y += _newton_step(rows, measure(y)[1], np.minimum(below, above))
    error, slopes, rooms = measure(y)
    effort = _EFFORT if near is None else _EFFORT_NEARBY
    for _ in range(min(_MOST_STEPS, 5 + effort // slopes.size) if y.size else 0):
        step = _newton_step(rows, slopes, rooms)
        trials = (y + 0.5**k * step for k in range(_MOST_HALVINGS))
        better = next((trial for trial in trials if measure(trial)[0] < (1 - 1e-9) * error), None)
        if better is None or error <= 1e-13 * np.linalg.norm(gradient):
            break
        y, (error, slopes, rooms) = better, measure(better)
    return y / norms


def rows_in_conflict(model: Model, point: Point, sizes: Vector) -> np.ndarray:
    """At a minimum of the violation: the rows that are clearly off, and those that hold them."""
    off, norms = excess(model, point), scaled_row_norms(point.jacobian, sizes)
    shares = abs(off) / np.maximum(norms, abs(off) + 1e-300)
    clear = shares > 1e-2 * shares.max()
    others, pulled = copy(model), copy(point)
    others.cl, others.cu = np.where(clear, -np.inf, model.cl), np.where(clear, np.inf, model.cu)
    pulled.gradient = transpose_times(
        point.jacobian, np.sign(off) * clear * shares / (norms + 1e-300)
    )
    near = np.minimum(point.c - model.cl, model.cu - point.c) <= 1e-3 * norms
    forces = abs(fitted_multipliers(others, pulled, sizes)) * norms * near
    return np.flatnonzero(clear | (forces > 0.1 * shares.max()))


def _newton_step(rows: Jacobian, slopes: Vector, rooms: Vector) -> Vector:
    """The change d of y that minimizes ‖rooms · (slopes + (Jᵀd, −d))‖."""
    n = slopes.size - (m := rows.shape[0] if isinstance(rows, Operator) else rows.indptr.size - 1)
    gaps = rooms * slopes
    if isinstance(rows, Operator):
        weighted = LinearOperator(
            (n + m, m),
            matvec=lambda d: rooms * np.r_[rows.transpose_times(d), -d],
            rmatvec=lambda v: times(rows, (rooms * v)[:n]) - (rooms * v)[n:],
            dtype=float,
        )
        return lsmr(weighted, -gaps, _DAMPING, atol=1e-12, btol=1e-12, maxiter=10 * m + 100)[0]
    scaled = to_scipy(rows) @ scipy.sparse.diags_array(rooms[:n])
    side = np.r_[-gaps[:n], -(rooms * gaps)[n:]]
    step = solve_saddle(scipy.sparse.eye_array(n), scaled, rooms[n:] ** 2 + _DAMPING**2, side)[n:]
    return step if np.isfinite(step).all() else np.zeros(m)
