"""Where AAL's rules go beyond the printed ones, in the default setting."""

from ..._core.matrices import Vector
from ..._core.rules import Rule
from ..._core.vectors import dot
from .state import State


class SteerByStep(Rule):
    """(13c) asks little of a Cauchy step, but a whole step shows what this μ can achieve."""

    left = 0.1  # The share of the violation that its linearization may leave.
    share = 0.5  # Unless that is less than this share of what was in fact left.


class EarlyMultipliers(Rule):
    """After a good Newton step, its multipliers are those of SQP, and need not wait for T."""

    ratio, left = 0.5, 0.5  # Its reduction over the predicted; the share of the violation left.


class MoveMultipliers(Rule):
    """(15) can keep y while t and T tighten all the same, until μ collapses."""


def steer_by_last_step(state: State) -> None:
    iterate = state._iterate
    if (stride := iterate.stride) is None or stride.confined or not state.steering:
        return
    left = dot(stride.linearized, stride.linearized) ** 0.5
    allowed = max(SteerByStep.left * stride.before, SteerByStep.share * iterate.violation)
    if left > max(allowed, iterate.least_target) and iterate.rules.fire(SteerByStep):
        state.steer()


def update_early(state: State) -> None:
    """t and T stay as they are."""
    iterate = state._iterate
    if (stride := iterate.stride) is None or stride.confined or iterate.doubtful:
        return
    good = stride.ratio > EarlyMultipliers.ratio
    nearer = iterate.violation <= EarlyMultipliers.left * stride.before
    if good and nearer and iterate.rules.fire(EarlyMultipliers):
        state._move_multipliers(iterate.step_multipliers)


def instead_of_keeping(state: State, estimate: Vector) -> Vector:
    iterate = state._iterate
    kept = iterate.best_multipliers()[0] is iterate.y
    return iterate.step_multipliers if kept and iterate.rules.fire(MoveMultipliers) else estimate
