"""What the update rules of the steering family see, and what they may change."""

import math
from typing import Any

from numpy.typing import ArrayLike

from ..._core.matrices import Vector
from ..._core.vectors import dot
from ..._problem.arguments import finite_vector
from ..._steps.acceptance import Acceptance
from ..._steps.cauchy import feasibility_cauchy, lagrangian_cauchy
from ..._steps.quadratic import Quadratic
from ..bound_constrained.iterate import Iterate, QuickCut
from ..bound_constrained.iteration import CauchyStep
from .options import SteeringOptions


class State:
    """An iterate of the scaled problem with slacks, min f(x) s.t. c(x) = 0, l ≤ x ≤ u.

    Attributes
    ----------
    x, f, c, y
        The point, its values and the multipliers. The arrays are copies.
    penalty, violation, subproblem_error : float
        μ, ‖c‖₂ and ‖F_AL‖₂.
    violation_target, stationarity_target : float
        t and T. A rule may set them.
    steering_cut, penalty_cut : float
        Those options.
    steering : bool
        Whether steering is on at this μ.
    stuck, updated : bool
        Whether rounding allowed the last step no progress, and whether y changed after it.
    memory : dict
        For a rule's own use; empty at the start and after a restart.
    """

    x = property(lambda self: self._iterate.point.x.copy())
    f = property(lambda self: self._iterate.point.f)
    c = property(lambda self: self._iterate.point.c.copy())
    y = property(lambda self: self._iterate.y.copy())
    penalty = property(lambda self: self._iterate.penalty)
    violation = property(lambda self: self._iterate.violation)
    subproblem_error = property(lambda self: self._iterate.augmented_measure[0])
    steering = property(lambda self: self._options.steering and self.penalty > self._floor)

    def __init__(self, iterate: Iterate, acceptance: Acceptance, options: SteeringOptions) -> None:
        self._iterate, self._acceptance, self._options = iterate, acceptance, options
        self._floor = options.steering_floor
        first_violation = max(1e2, min(1e4, iterate.worst_violation))  # (20)
        first_stationarity = max(1.0, min(1e2, iterate.lagrangian_measure()[1]))  # (21)
        self.violation_target = self._last_target = options.violation_target or first_violation
        self.stationarity_target = options.stationarity_target or first_stationarity
        self._quick = options.steering_cut is None and iterate.rules.allow(QuickCut)
        self.steering_cut = (
            QuickCut.factor if self._quick else options.steering_cut or Iterate.steering_cut
        )
        self.penalty_cut = options.penalty_cut
        self.stuck = self.updated = False
        self.memory: dict[Any, Any] = {}
        self._begin_step()

    @property
    def solved(self) -> bool:
        """Whether L counts as minimized: ‖F_AL‖₂ ≤ T, and ‖F_L(x, π)‖∞ ≤ `subproblem_tol`."""
        depth = self._options.subproblem_tol
        deep = depth is None or self._iterate.first_order_measure()[1] <= depth
        return self.stuck or (deep and self.subproblem_error <= self.stationarity_target)

    def cut_penalty(self, factor: float) -> bool:
        """μ ← factor·μ, but not below 1e-12. False if that left it as it was."""
        if not 0 < factor < math.inf:
            raise ValueError(f"the factor of a penalty must be positive and finite, got {factor!r}")
        changed = self._iterate.cut_penalty(factor)
        self._cuts += changed
        return changed

    def tighten_stationarity(self) -> None:
        """T ← γ_T·T, down to its floor."""
        floor = 0.1 * self._iterate.least_target * self.penalty
        self.stationarity_target = max(0.1 * self.stationarity_target, floor)

    def estimate(self) -> Vector:
        """π = y + c/μ."""
        return self._iterate.first_order_multipliers()

    def best_estimate(self) -> tuple[Vector, float]:
        """(15): the estimate with the least ‖F_L‖₂, and that norm.

        It is y or π or, in the default setting, π as the last step predicted it.
        """
        estimate, error = self._iterate.best_multipliers()
        return estimate.copy(), error

    def attainable_decrease(self) -> float:
        """Algorithm 1: Δq_v(r̄), the fall of ½‖c + Js‖² by the Cauchy step for it alone."""
        iterate = self._iterate
        radius = self._acceptance.radius(iterate.feasibility_measure[0])
        _, decrease, self._missed, self._stretch = feasibility_cauchy(
            iterate.feasibility_gradient,
            iterate.point.jacobian,
            iterate.lower,
            iterate.upper,
            radius,
        )
        return decrease

    def cauchy_decrease(self) -> float:
        """Algorithm 2: Δq_v(s̄), its fall by the Cauchy step for L at the present μ."""
        return self._cauchy_step().violation_decrease

    def steer(self) -> bool:
        """One cut by steering, where that is on."""
        changed = self.steering and self.cut_penalty(self.steering_cut)
        if changed and self._quick:
            self._iterate.rules.fire(QuickCut)
        return changed

    def _begin_step(self) -> None:
        """ε_k and Γ are BAL's until Algorithm 1 has run."""
        self._missed, self._stretch, self._cuts = 0.0, 2.0, 0
        self._cauchy: CauchyStep | None = None

    def _cauchy_step(self) -> CauchyStep:
        """∇²ℓ is at y in the paper setting, and otherwise at the π that the last step predicted."""
        iterate, acceptance = self._iterate, self._acceptance
        if self._cauchy is None or self._cauchy.model.gradient is not iterate.gradient:
            hessian = iterate.hessian(
                iterate.y if self._options.paper else iterate.curvature_multipliers()
            )
            model = Quadratic(iterate.gradient, hessian, iterate.penalty, iterate.point.jacobian)
            radius = self._stretch * acceptance.radius(iterate.augmented_measure[0])
            box = iterate.feasibility_gradient, iterate.lower, iterate.upper, radius
            found = lagrangian_cauchy(*model, *box, self._missed, acceptance.convexified)
            self._cauchy = CauchyStep(model, *found, radius)
        return self._cauchy

    def _accept(self, estimate: ArrayLike) -> None:
        """Lines 31 to 33 of Algorithm 3, for γ_t = 0.1 and ε = ½: move y, and tighten t and T."""
        iterate, t = self._iterate, self.violation_target
        estimate = finite_vector("the multiplier rule's result", estimate, iterate.y.size)
        self._move_multipliers(estimate)
        self.violation_target = max(min(0.1 * t, t * t**0.5), iterate.least_target)
        self._last_target, self.updated = t, True
        self.tighten_stationarity()

    def _move_multipliers(self, estimate: Vector) -> None:
        bound = max(self._options.multiplier_bound, self._last_target**-0.5)
        self._iterate.set_multipliers(bounded_update(self._iterate.y, estimate, bound))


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
