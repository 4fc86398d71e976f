"""The triple (x, y, μ) and the paper's measures at it."""

import numpy as np

from ..._core.matrices import Hessian, Vector, transpose_times
from ..._core.vectors import combined, dot, largest, projected_norms
from ..._forms.model import Model, Point


def required_decrease(attainable: float, violation: float, target: float) -> float:
    """The right side of (13c), for κ3·Δq_v(r̄) = `attainable`, t_j = `target` and κ_t = 0.9."""
    aim = 0.9 * target
    return min(attainable, 0.5 * (violation * violation - aim * aim))


class Iterate:
    """Our multipliers are the negatives of the paper's: ℓ = f + yᵀc and π = y + c/μ.

    Each stationarity measure is a pair: its 2-norm and its ∞-norm.
    """

    least_penalty, penalty_cut, steering_cut = 1e-12, 0.1, 0.7  # γ_μ outside and within steering

    def __init__(self, model: Model, y: Vector, penalty: float, tol: float) -> None:
        self.model, self.y, self.penalty = model, y, penalty
        self.least_target = tol
        """The targets stop falling near this; rounding would make lower ones unreachable."""
        self.predicted_multipliers = y
        """π with c replaced by the last step's linearization, whose error π would divide by μ."""
        self._best: tuple[Vector, float] | None = None
        self.move_to(model.start)

    def move_to(self, point: Point) -> None:
        self.point = point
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

    def best_multipliers(self) -> tuple[Vector, float]:
        """ŷ, whichever of π and y has the smaller ‖F_L‖₂ as (15) asks, and that norm."""
        if self._best is None:
            with_y = self.lagrangian_measure()[0]
            with_pi = self.measure(self.gradient / self.penalty)[0]
            self._best = (
                (self.first_order_multipliers(), with_pi) if with_pi <= with_y else (self.y, with_y)
            )
        return self._best
