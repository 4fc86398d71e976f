"""Mehrotra's predictor-corrector method on the box QP, run just far enough for a good step."""

from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Vector
from .._core.vectors import dot
from .shifted import ShiftedModel


class PathEnd(NamedTuple):
    inside: Vector
    """An interior point near the minimizer."""
    on_face: Vector
    """The same with its active bounds made exact."""
    barrier: Vector
    """What the last factorization added to the diagonal."""


def follow_central_path(
    model: ShiftedModel, lower: Vector, upper: Vector, most_steps: int, accuracy: float
) -> PathEnd | None:
    """Until the gap is `accuracy` of the decrease. None if the box has no interior.

    Arrays of twice the length hold a value for each lower bound and then for each upper bound.
    """
    gradient, n = model.model.gradient, lower.size
    inside, slacks, duals = _first_point(gradient, model.diagonal, lower, upper)
    if not slacks.min() > 0:
        return None
    free, active, unsolved = np.ones(n, bool), np.zeros(2 * n, bool), 1.0
    slope = model.slope(inside)
    for _ in range(most_steps):
        ratios, shift = duals / slacks, model.shift
        if not model.factor(free, barrier := ratios[:n] + ratios[n:]):
            break
        if model.shift != shift:
            unsolved, slope = 1.0, model.slope(inside)
        pushes = _corrected_pushes(model.solve(-slope), slacks, duals)
        direction = model.refined(pushes[:n] - pushes[n:] - slope, accuracy)
        if not np.isfinite(direction).all():
            break
        unsolved *= 1 - _advance(inside, slacks, duals, active, direction, pushes)
        slope = model.slope(inside)
        gap = dot(slacks, duals) / (1e-300 + abs(dot(inside, slope + gradient)))
        if max(gap, unsolved) < accuracy:
            break
    inside = np.clip(inside, lower, upper)
    return PathEnd(
        inside, np.where(active[:n], lower, np.where(active[n:], upper, inside)), barrier
    )


@kernel
def _first_point(
    gradient: Vector, diagonal: Vector, lower: Vector, upper: Vector
) -> tuple[Vector, Vector, Vector]:
    """A centred start, on the scale of the decrease that single variables could bring."""
    n, level = gradient.size, 0.0
    for i in range(n):
        room = -lower[i] if gradient[i] > 0 else upper[i]
        level = max(level, abs(gradient[i]) * min(abs(gradient[i]) / diagonal[i], room))
    level *= 10
    inside, slacks = np.empty(n), np.empty(2 * n)
    for i in range(n):
        margin = min(0.25 * (upper[i] - lower[i]), np.sqrt(level / diagonal[i]))
        inside[i] = min(max(0.0, lower[i] + margin), upper[i] - margin)
        slacks[i], slacks[n + i] = inside[i] - lower[i], upper[i] - inside[i]
    return inside, slacks, level / slacks


@kernel
def _changes(
    direction: Vector, pushes: Vector, slacks: Vector, duals: Vector
) -> tuple[Vector, Vector, float, float]:
    """The changes of slacks and duals, and how far each may go before one of them is 0."""
    n = direction.size
    slack_change, dual_change = np.empty(2 * n), np.empty(2 * n)
    primal_rate = dual_rate = 1e-300
    for k in range(2 * n):
        slack_change[k] = direction[k] if k < n else -direction[k - n]
        dual_change[k] = pushes[k] - duals[k] * (1 + slack_change[k] / slacks[k])
        primal_rate = max(primal_rate, -slack_change[k] / slacks[k])
        dual_rate = max(dual_rate, -dual_change[k] / duals[k])
    return slack_change, dual_change, 1 / primal_rate, 1 / dual_rate


@kernel
def _corrected_pushes(affine: Vector, slacks: Vector, duals: Vector) -> Vector:
    """Each bound's target for slack·dual, over its slack."""
    pushes = np.zeros(slacks.size)
    slack_change, dual_change, primal, dual = _changes(affine, pushes, slacks, duals)
    primal, dual = min(1.0, primal), min(1.0, dual)
    now = reached = 0.0
    for k in range(slacks.size):
        now += slacks[k] * duals[k]
        reached += (slacks[k] + primal * slack_change[k]) * (duals[k] + dual * dual_change[k])
    target = min(1.0, reached / now) ** 3 * now / slacks.size
    for k in range(slacks.size):
        pushes[k] = (target - primal * dual * slack_change[k] * dual_change[k]) / slacks[k]
    return pushes


@kernel
def _advance(
    inside: Vector, slacks: Vector, duals: Vector, active: Vector, direction: Vector, pushes: Vector
) -> float:
    """Step in place. A bound is active if its slack falls faster than its dual (Tapia's test)."""
    slack_change, dual_change, primal, dual = _changes(direction, pushes, slacks, duals)
    primal, dual = min(1.0, 0.995 * primal), min(1.0, 0.995 * dual)
    for k in range(slacks.size):
        active[k] = slack_change[k] / slacks[k] < min(-0.3, dual_change[k] / duals[k])
        slacks[k] += primal * slack_change[k]
        duals[k] += dual * dual_change[k]
    for i in range(inside.size):
        inside[i] += primal * direction[i]
    return min(primal, dual)
