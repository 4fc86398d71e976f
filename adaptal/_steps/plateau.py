"""Telling a solution from a plateau, on which f has merely ceased to depend on some variables."""

from contextlib import suppress

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Mask, Vector
from .._core.rules import Rule
from .._core.vectors import largest
from .._forms.model import Model, NotFiniteError, Point, excess


class LeavePlateau(Rule):
    """A long step can pass over the minimum, to where a term of f underflows or saturates."""

    negligible = 1e-12  # A change of f, over |f|.
    back = 0.1  # The share of the way from the start over which a flat variable changes nothing.
    most_variables = 20  # So many are tried one by one, and more only together.
    # The search for a lower point halves the way so often, or until it is this near the start.
    halvings, at_start = 60, 1e-2


_NEGLIGIBLE = LeavePlateau.negligible  # Kernels cannot read a class.


def flat_variables(model: Model, point: Point, start: Point, scales: Vector) -> Mask:
    """Those that f depends on, but not at the point or well behind it."""
    unseen = LeavePlateau.negligible * abs(point.f)
    way, flat = _suspects(point.x, start.x, point.gradient, start.gradient, scales, unseen)
    suspects = np.flatnonzero(flat & (model.xl < model.xu))
    flat[:] = False
    groups = [suspects] if suspects.size > LeavePlateau.most_variables else suspects[:, None]
    for group in groups:
        x = point.x.copy()
        x[group] -= LeavePlateau.back * way[group]
        behind = _feasible_at(model, x, point)
        flat[group] = (
            behind is not None and (behind.x != point.x).any() and abs(behind.f - point.f) <= unseen
        )
    return flat


@kernel
def _suspects(
    x: Vector, x0: Vector, gradient: Vector, first_gradient: Vector, scales: Vector, unseen: float
) -> tuple[Vector, Mask]:
    """The way from the start, and the variables whose gradient changes nothing over it."""
    way, flat = np.empty(x.size), np.empty(x.size, np.bool_)
    for i in range(x.size):
        way[i] = x[i] - x0[i]
        # A variable may have been on its plateau from the start.
        if abs(way[i]) <= _NEGLIGIBLE * scales[i]:
            way[i] = scales[i]
        depends = gradient[i] != 0 or first_gradient[i] != 0
        flat[i] = depends and abs(gradient[i] * way[i]) <= unseen
    return way, flat


def lowest_on_the_way(model: Model, point: Point, start: Point, flat: Mask) -> Point | None:
    """A lower point, sought ever nearer the start: in the flat variables alone, and in all."""
    lowest = point
    if (point.x == start.x)[flat].all():
        return None
    for moving in (flat,) if flat.all() else (flat, np.ones(flat.size, bool)):
        for share in 0.5 ** np.arange(1, LeavePlateau.halvings):
            x = np.where(moving, start.x + share * (point.x - start.x), point.x)
            if (abs(x - start.x) <= LeavePlateau.at_start * abs(start.x))[moving].all():
                break
            trial = _feasible_at(model, x, point)
            if trial is None and point.c.size and share < LeavePlateau.at_start:
                break  # The constraints tie these variables to the others.
            if trial is not None and trial.f < lowest.f:
                lowest = trial
    if lowest is not point:
        with suppress(NotFiniteError):
            model.differentiate(lowest)
            return lowest
    return None


def _feasible_at(model: Model, x: Vector, solution: Point) -> Point | None:
    """The point at x, unless it is more violated than the solution."""
    with suppress(NotFiniteError):
        trial = model.evaluate(x)
        if largest(excess(model, trial)) <= largest(excess(model, solution)):
            return trial
    return None
