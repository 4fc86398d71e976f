"""The triple (x, y, μ) and the paper's measures at it."""

from typing import NamedTuple

import numpy as np

from ..._core.matrices import Hessian, Vector, transpose_times
from ..._core.rules import Rule, Rules
from ..._core.vectors import combined, dot, largest, projected_norms
from ..._forms.model import Model, Point


class StepMultipliers(Rule):
    """π divides the error of a step's linearization, and the rounding of c, by μ. These do not."""


class GaussNewton(Rule):
    """Huge estimates of y make the model indefinite, its steps short, and the estimates huge."""

    error = 10.0  # Their F_L, over that of y and over ‖∇f‖₂.
    residual = 0.5  # A convex model that leaves this share of the violation needs them even so.


class QuickCut(Rule):
    """One cut by the published 0.7 usually meets (13c) again, so a decade of μ takes six steps."""

    factor = 0.1


class Stride(NamedTuple):
    """How an accepted step went."""

    before: float
    """‖c‖₂ where it began."""
    linearized: Vector
    """c + Js."""
    ratio: float
    """The actual reduction of L over the predicted one."""
    confined: bool
    shifted: bool


def required_decrease(attainable: float, violation: float, target: float) -> float:
    """The right side of (13c), for κ3·Δq_v(r̄) = `attainable`, t_j = `target` and κ_t = 0.9."""
    aim = 0.9 * target
    return min(attainable, 0.5 * (violation * violation - aim * aim))


class Iterate:
    """Our multipliers are the negatives of the paper's: ℓ = f + yᵀc and π = y + c/μ.

    Each stationarity measure is a pair: its 2-norm and its ∞-norm.
    """

    least_penalty, penalty_cut, steering_cut = 1e-12, 0.1, 0.7  # γ_μ outside and within steering

    def __init__(self, model: Model, y: Vector, penalty: float, tol: float, rules: Rules) -> None:
        self.model, self.y, self.penalty, self.rules = model, y, penalty, rules
        self.least_target = tol
        """The targets stop falling near this; rounding would make lower ones unreachable."""
        self.step_multipliers = y
        """y + (c + Js)/μ for the last step s, which is π as that step predicted it."""
        self.doubtful = False
        """Whether they are too far off to be used in the Hessian."""
        self.stride: Stride | None = None
        """The step that has just been taken, if any."""
        self._best: tuple[Vector, float] | None = None
        self.move_to(model.start)

    def advance_to(self, point: Point, stride: Stride) -> None:
        self.step_multipliers = combined(1 / self.penalty, stride.linearized, self.y)
        self.move_to(point)
        self.stride = stride
        if self.rules.allow(StepMultipliers) or self.rules.allow(GaussNewton):
            slope = point.gradient + transpose_times(point.jacobian, self.step_multipliers)
            self._step_error = self.measure(slope)[0]
            usual = max(self.lagrangian_measure()[0], dot(point.gradient, point.gradient) ** 0.5)
            left = dot(stride.linearized, stride.linearized) ** 0.5
            needed = left >= GaussNewton.residual * stride.before and not stride.shifted
            self.doubtful = not (needed or self._step_error <= GaussNewton.error * usual)

    def curvature_multipliers(self) -> Vector:
        """For the Hessian, in the default setting."""
        return self.y if self.doubtful and self.rules.fire(GaussNewton) else self.step_multipliers

    def move_to(self, point: Point) -> None:
        self.point, self.stride, self._step_error = point, None, np.inf
        self._hessians: list[tuple[Vector, Hessian]] = []
        self.lower, self.upper = self.model.xl - point.x, self.model.xu - point.x
        self.violation = dot(point.c, point.c) ** 0.5  # ‖c‖₂
        self.worst_violation = largest(point.c)  # ‖c‖∞
        self.feasibility_gradient = transpose_times(point.jacobian, point.c)
        self.feasibility_measure = self.measure(self.feasibility_gradient)  # F_FEAS
        self.set_multipliers(self.y)

    def set_multipliers(self, y: Vector) -> None:
        self.y = y
        self.lagrangian_gradient = self.point.gradient + transpose_times(self.point.jacobian, y)
        self.set_penalty(self.penalty)

    def set_penalty(self, penalty: float) -> None:
        self.penalty, self._best = penalty, None
        self.gradient = combined(penalty, self.lagrangian_gradient, self.feasibility_gradient)
        self.augmented_measure = self.measure(self.gradient)  # F_AL

    def steering_factor(self) -> float:
        """For a cut that is about to be made."""
        return QuickCut.factor if self.rules.fire(QuickCut) else self.steering_cut

    def cut_penalty(self, factor: float) -> bool:
        """μ ← factor·μ, down to its floor. False if it was there already."""
        if factor <= 1 and self.penalty <= self.least_penalty:
            return False
        self.set_penalty(max(factor * self.penalty, self.least_penalty))
        return True

    def hessian(self, y: Vector) -> Hessian:
        """∇²(f + yᵀc). The last two are kept, as LANCELOT's two models need."""
        for known, hessian in self._hessians:
            if known is y or np.array_equal(known, y):
                return hessian
        self._hessians = [(y, self.model.hessian(self.point, y)), *self._hessians[:1]]
        return self._hessians[0][1]

    def measure(self, gradient: Vector) -> tuple[float, float]:
        """The norms of P(x − gradient) − x."""
        return projected_norms(gradient, self.lower, self.upper)

    def lagrangian_measure(self) -> tuple[float, float]:
        """F_L(x, y)."""
        return self.measure(self.lagrangian_gradient)

    def first_order_multipliers(self) -> Vector:
        """π."""
        return combined(1 / self.penalty, self.point.c, self.y)

    def first_order_measure(self) -> tuple[float, float]:
        """F_L(x, π), which is also the subproblem's measure for L/μ."""
        return self.measure(self.gradient / self.penalty)

    def best_multipliers(self) -> tuple[Vector, float]:
        """ŷ, the estimate with the least ‖F_L‖₂ as (15) asks, and that norm."""
        if self._best is None:
            with_y = self.lagrangian_measure()[0]
            with_pi = self.first_order_measure()[0]
            if self._step_error < min(with_y, with_pi) and self.rules.fire(StepMultipliers):
                self._best = self.step_multipliers, self._step_error
            elif with_pi <= with_y:
                self._best = self.first_order_multipliers(), with_pi
            else:
                self._best = self.y, with_y
        return self._best
