"""Leaving a first-order point that is a saddle or a maximum."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeAlias

import numpy as np

from .._core.matrices import (
    Mask,
    Sparse,
    Symmetric,
    Vector,
    row_norms,
    row_of_entries,
    times,
    to_scipy,
    transpose_times,
)
from .._core.rules import Rule
from .._core.vectors import largest
from .._forms.frame import Frame, Framed
from .._forms.gate import Gate
from .._forms.model import Model, NotFiniteError, Point
from .._forms.scaling import with_scaled_rows
from .curvature import Curvature, is_dominant, stored
from .sampled_curvature import sampled_falling_direction


class LeaveSaddle(Rule):
    """Where the Lagrangian curves down along the active constraints, the method starts again."""

    times, cut = 10, 0.01  # The second is for the penalty parameter that it starts with.
    # In the variables' sizes and the largest curvature: a limit that is near, a force that holds
    # x there, and a curvature that counts.
    near, force, bend = 1e-4, 1e-4, 1e-5
    floor = 2e-5  # Of |x|: a size that may be no more than its lower limit.
    # The search along a direction quarters its step so often: less if the curvature is a sample,
    # whose errors a short step would not expose.
    cuts, sampled_cuts = 20, 4
    drift = 10.0  # How far an active row may move, over the step's length in the row's scale.


Finder: TypeAlias = Callable[[Sparse, Mask], tuple[Vector, float] | None]
"""From the active rows and the free variables to a direction, and its negative curvature."""


def lower_neighbour(gate: Gate, point: Point, y: Vector, sizes: Vector) -> Vector | None:
    """An x along feasible negative curvature, at which the Lagrangian is lower as predicted."""
    hessian = (
        None if gate.uses_secants else stored(gate.hessian(point, y), sizes.size, symmetric=True)
    )
    if hessian is None:
        return _by_sampled_curvature(gate, point, y, sizes)
    if not isinstance(hessian, Symmetric) or is_dominant(hessian):
        return None
    found = _by_hessian(gate, point, y, hessian, sizes)
    floored = (sizes <= LeaveSaddle.floor * abs(point.x)) & (gate.xl < gate.xu)
    if found is None and floored.any():
        # A start at the saddle shows no sizes. Those at their floor would hide their curvature.
        bends = abs(to_scipy(hessian).diagonal())
        alike = np.sqrt((bends * sizes**2).max() / np.maximum(bends, 1e-300))
        sizes = np.where(floored, np.maximum(sizes, np.minimum(alike, abs(point.x))), sizes)
        return _by_hessian(gate, point, y, hessian, sizes)
    return found


def _by_hessian(
    gate: Gate, point: Point, y: Vector, hessian: Symmetric, sizes: Vector
) -> Vector | None:
    data = hessian.data * sizes[row_of_entries(hessian)] * sizes[hessian.indices]
    top = abs(data).max()
    unit_hessian = hessian._replace(data=data / top)

    def find(rows: Sparse, free: Mask) -> tuple[Vector, float] | None:
        curvature = Curvature(unit_hessian, rows, 1e-9, np.ones(free.size), free, LeaveSaddle.bend)
        if curvature.convex:
            return None
        direction = curvature.falling_direction()
        return direction, top * float(direction @ times(unit_hessian, direction))

    model = Framed(gate, Frame(point.x, sizes, np.zeros(y.size)))
    return _along_curvature(model, point, y, find, top, LeaveSaddle.cuts)


def _by_sampled_curvature(gate: Gate, point: Point, y: Vector, sizes: Vector) -> Vector | None:
    model = Framed(gate, Frame(point.x, sizes, np.zeros(y.size)))
    find = partial(sampled_falling_direction, model, y, by_gradients=not gate.differenced)
    top = largest(point.gradient * sizes)
    return _along_curvature(model, point, y, find, top, LeaveSaddle.sampled_cuts)


def _along_curvature(
    model: Framed, point: Point, y: Vector, find: Finder, top: float, cuts: int
) -> Vector | None:
    """`top` is the size of f that the multipliers are compared with."""
    n = point.x.size
    here = model.lift(np.zeros(n), point)
    model.lift_derivatives(here)
    norms = row_norms(here.jacobian) + 1e-300
    slope = here.gradient + transpose_times(here.jacobian, y)
    at_bound = np.minimum(-model.xl, model.xu) <= LeaveSaddle.near
    free = (model.xl < model.xu) & ~(at_bound & (abs(slope) > LeaveSaddle.force * top))
    at_limit = np.minimum(here.c - model.cl, model.cu - here.c) <= LeaveSaddle.near * norms
    held = (model.cl == model.cu) | (at_limit & (abs(y) * norms > LeaveSaddle.force * top))
    for _ in range(3):
        rows = stored(with_scaled_rows(here.jacobian, held / norms), n)
        if not isinstance(rows, Sparse) or (found := find(rows, free)) is None:
            return None
        direction, bend = found
        # Of its two senses, take the one that fewer limits without force stand against.
        blocked = [_blocked(model, here, side * direction, norms) for side in (1, -1)]
        side = int(np.argmin([bounds.sum() + limits.sum() for bounds, limits in blocked]))
        bounds, limits = blocked[side]
        if not (bounds.any() or (limits & ~held).any()):
            return _search(model, here, y, (1, -1)[side] * direction, bend, norms, held, cuts)
        free, held = free & ~bounds, held | limits
    return None


def _blocked(model: Model, here: Point, direction: Vector, norms: Vector) -> tuple[Mask, Mask]:
    """The bounds and the limits of rows that the direction runs into at once."""
    change = times(here.jacobian, direction) / norms
    room = np.where(change > 0, model.cu - here.c, here.c - model.cl) / norms
    reach = 10 * LeaveSaddle.near
    bounds = np.where(direction > 0, model.xu, -model.xl) < reach * abs(direction)
    return bounds & (abs(direction) > 1e-6), (room < reach * abs(change)) & (abs(change) > 1e-6)


def _search(
    model: Model,
    here: Point,
    y: Vector,
    direction: Vector,
    bend: float,
    norms: Vector,
    held: Mask,
    cuts: int,
) -> Vector | None:
    if not bend < 0:
        return None
    # A large constant in f hides the fall along a short step.
    longest = max(0.5, float(1e-11 * abs(here.f) / -bend) ** 0.5)
    lower = None
    for cut in range(LeaveSaddle.cuts):
        length = longest * 0.25**cut
        if lower is None and cut >= cuts:
            break
        trial = _lower_point(model, here, y, length * direction, length**2 * bend)
        if trial is None:
            continue
        outside = np.maximum(model.cl - trial.c, trial.c - model.cu) / norms
        if (outside[~held] < 0.1 * length).all():
            # A step that curves far away from the active rows is only the last resort.
            if (abs(trial.c - here.c)[held] <= LeaveSaddle.drift * length * norms[held]).all():
                return trial.inner.x
            lower = trial.inner.x if lower is None else lower
    return lower


def _lower_point(model: Model, here: Point, y: Vector, step: Vector, bend: float) -> Point | None:
    """The point after the step, if the Lagrangian falls by half of what its curvature predicts."""
    slack = 1e-6 * largest(step)
    if ((model.xl <= step + slack) & (step - slack <= model.xu)).all():
        with suppress(NotFiniteError):
            trial = model.evaluate(np.clip(step, model.xl, model.xu))
            rise = trial.f - here.f + y @ (trial.c - here.c)
            if rise < 0.25 * bend - 1e-14 * abs(here.f):
                return trial
    return None
