"""Leaving a first-order point that is a saddle or a maximum."""

from contextlib import suppress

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
from .._forms.frame import Frame, Framed
from .._forms.model import Model, NotFiniteError, Point
from .._forms.scaling import with_scaled_rows
from .curvature import Curvature, is_dominant, stored


class LeaveSaddle(Rule):
    """Where the Lagrangian curves down along the active constraints, the method starts again."""

    times, cut = 10, 0.01  # The second is for the penalty parameter that it starts with.
    # In the variables' sizes and the largest curvature: a limit that is near, a force that holds
    # x there, and a curvature that counts.
    near, force, bend = 1e-4, 1e-4, 1e-5
    floor = 2e-5  # Of |x|: a size that may be no more than its lower limit.


def lower_neighbour(gate: Model, point: Point, y: Vector, sizes: Vector) -> Vector | None:
    """An x along feasible negative curvature, at which the Lagrangian is lower as predicted."""
    hessian = stored(gate.hessian(point, y), sizes.size, symmetric=True)
    if not isinstance(hessian, Symmetric) or is_dominant(hessian):
        return None
    found = _along_curvature(gate, point, y, hessian, sizes)
    floored = (sizes <= LeaveSaddle.floor * abs(point.x)) & (gate.xl < gate.xu)
    if found is None and floored.any():
        # A start at the saddle shows no sizes. Those at their floor would hide their curvature.
        bends = abs(to_scipy(hessian).diagonal())
        alike = np.sqrt((bends * sizes**2).max() / np.maximum(bends, 1e-300))
        sizes = np.where(floored, np.maximum(sizes, np.minimum(alike, abs(point.x))), sizes)
        return _along_curvature(gate, point, y, hessian, sizes)
    return found


def _along_curvature(
    gate: Model, point: Point, y: Vector, hessian: Symmetric, sizes: Vector
) -> Vector | None:
    n = sizes.size
    hessian = hessian._replace(
        data=hessian.data * sizes[row_of_entries(hessian)] * sizes[hessian.indices]
    )
    model = Framed(gate, Frame(point.x, sizes, np.zeros(y.size)))
    here = model.lift(np.zeros(n), point)
    model.lift_derivatives(here)
    top, norms = abs(hessian.data).max(), row_norms(here.jacobian) + 1e-300
    slope = here.gradient + transpose_times(here.jacobian, y)
    at_bound = np.minimum(-model.xl, model.xu) <= LeaveSaddle.near
    free = (model.xl < model.xu) & ~(at_bound & (abs(slope) > LeaveSaddle.force * top))
    at_limit = np.minimum(here.c - model.cl, model.cu - here.c) <= LeaveSaddle.near * norms
    held = (model.cl == model.cu) | (at_limit & (abs(y) * norms > LeaveSaddle.force * top))
    unit_hessian = hessian._replace(data=hessian.data / top)
    for _ in range(3):
        rows = stored(with_scaled_rows(here.jacobian, held / norms), n)
        if not isinstance(rows, Sparse):
            return None
        curvature = Curvature(unit_hessian, rows, 1e-9, np.ones(n), free, LeaveSaddle.bend)
        if curvature.convex:
            return None
        direction = curvature.falling_direction()
        # Of its two senses, take the one that fewer limits without force stand against.
        blocked = [_blocked(model, here, side * direction, norms) for side in (1, -1)]
        side = int(np.argmin([bounds.sum() + limits.sum() for bounds, limits in blocked]))
        bounds, limits = blocked[side]
        if not (bounds.any() or (limits & ~held).any()):
            return _search(model, here, y, (1, -1)[side] * direction, hessian, norms, held)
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
    hessian: Symmetric,
    norms: Vector,
    held: Mask,
) -> Vector | None:
    bend = direction @ times(hessian, direction)
    if not bend < 0:
        return None
    # A large constant in f hides the fall along a short step.
    longest = max(0.5, float(1e-11 * abs(here.f) / -bend) ** 0.5)
    for length in longest * 0.25 ** np.arange(16):
        step = length * direction
        if ((model.xl <= step + 1e-6 * length) & (step - 1e-6 * length <= model.xu)).all():
            with suppress(NotFiniteError):
                trial = model.evaluate(np.clip(step, model.xl, model.xu))
                rise = trial.f - here.f + y @ (trial.c - here.c)
                outside = np.maximum(model.cl - trial.c, trial.c - model.cu) / norms
                if (
                    rise < 0.25 * length**2 * bend - 1e-14 * abs(here.f)
                    and (outside[~held] < 0.1 * length).all()
                ):
                    return trial.inner.x
    return None
