"""The triple (x, y, μ) and the paper's measures at it."""

from ..._core.matrices import Vector, transpose_times
from ..._core.vectors import combined, dot, largest, projected_norms
from ..._forms.model import Model, Point

LEAST_PENALTY = 1e-12
PENALTY_CUT = 0.1  # γ_μ


class Iterate:
    """Our multipliers are the negatives of the paper's: ℓ = f + yᵀc and π = y + c/μ.

    Each stationarity measure is a pair: its 2-norm and its ∞-norm.
    """

    def __init__(self, model: Model, y: Vector, penalty: float) -> None:
        self.model, self.y, self.penalty = model, y, penalty
        self.move_to(model.start)

    def move_to(self, point: Point) -> None:
        self.point = point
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
        self.penalty = penalty
        self.gradient = combined(penalty, self.lagrangian_gradient, self.feasibility_gradient)
        self.augmented_measure = self.measure(self.gradient)  # F_AL

    def cut_penalty(self, factor: float) -> bool:
        """μ ← factor·μ, down to its floor. False if it was there already."""
        if self.penalty <= LEAST_PENALTY:
            return False
        self.set_penalty(max(factor * self.penalty, LEAST_PENALTY))
        return True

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
        with_y = self.lagrangian_measure()[0]
        with_pi = self.measure(self.gradient / self.penalty)[0]
        return (self.first_order_multipliers(), with_pi) if with_pi <= with_y else (self.y, with_y)
