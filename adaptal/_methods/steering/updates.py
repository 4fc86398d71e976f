"""The targets t and T, and the rules that update multipliers and penalty when they are met."""

import math

from ..._core.matrices import Vector
from ..._core.vectors import dot
from ..bound_constrained.iterate import Iterate
from .options import SteeringOptions

_TARGET_CUT = 0.1  # γ_t and γ_T
_SUPERLINEAR = 0.5  # ε


class Targets:
    """t and T, from (20) and (21) unless the options set them, and the bound Y_j."""

    def __init__(self, iterate: Iterate, options: SteeringOptions, tol: float) -> None:
        first_violation = max(1e2, min(1e4, iterate.worst_violation))
        first_stationarity = max(1.0, min(1e2, iterate.lagrangian_measure()[1]))
        self.violation = options.violation_target or first_violation
        self.stationarity = options.stationarity_target or first_stationarity
        self.tol = tol
        self._previous_violation = self.violation
        self._least_bound = options.multiplier_bound

    def tighten_stationarity(self, iterate: Iterate) -> None:
        self.stationarity = max(_TARGET_CUT * self.stationarity, 0.1 * self.tol * iterate.penalty)

    def accept(self, iterate: Iterate, estimate: Vector) -> None:
        """Lines 31 to 33 of Algorithm 3: move y towards `estimate` and tighten both targets."""
        bound = max(self._least_bound, self._previous_violation**-_SUPERLINEAR)
        iterate.set_multipliers(bounded_update(iterate.y, estimate, bound))
        t = self._previous_violation = self.violation
        self.violation = max(min(_TARGET_CUT * t, t * t**_SUPERLINEAR), self.tol)
        self.tighten_stationarity(iterate)


def bounded_update(y: Vector, estimate: Vector, bound: float) -> Vector:
    """(16) and (17): the farthest point from y towards `estimate` with a 2-norm within `bound`."""
    if math.sqrt(dot(estimate, estimate)) <= bound:
        return estimate
    change = estimate - y
    square, cross = dot(change, change), dot(y, change)
    if square == 0:
        return y
    # A first y beyond the bound sets Y_1, as in line 4 of Algorithm 3.
    room = max(0.0, bound * bound - dot(y, y))
    return y + min(1.0, (math.sqrt(cross * cross + square * room) - cross) / square) * change


def basic_multipliers(iterate: Iterate, targets: Targets, stuck: bool) -> bool:
    """BAL: y ← π once the subproblem is solved and the violation is on target."""
    solved = stuck or iterate.augmented_measure[0] <= targets.stationarity
    if not (solved and iterate.violation <= targets.violation):
        return False
    targets.accept(iterate, iterate.first_order_multipliers())
    return True


def adaptive_multipliers(iterate: Iterate, targets: Targets, stuck: bool) -> bool:
    """AAL, lines 28 to 34 of Algorithm 3: a small F_L serves as well as a small F_AL."""
    if iterate.violation > targets.violation:
        return False
    estimate, measure = iterate.best_multipliers()
    if not stuck and min(measure, iterate.augmented_measure[0]) > targets.stationarity:
        return False
    targets.accept(iterate, estimate)
    return True


def basic_penalty(iterate: Iterate, targets: Targets, stuck: bool, factor: float) -> None:
    """BAL: cut μ when the subproblem is solved and the violation is still off target."""
    solved = stuck or iterate.augmented_measure[0] <= targets.stationarity
    if solved and iterate.violation > targets.violation:
        iterate.cut_penalty(factor)
        targets.tighten_stationarity(iterate)


MULTIPLIER_RULES = {"basic": basic_multipliers, "adaptive": adaptive_multipliers}
