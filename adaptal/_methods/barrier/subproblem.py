"""The smooth, always feasible problem that each Newton step works on."""

from dataclasses import dataclass
from typing import NamedTuple

from ..._core.matrices import Vector, transpose_times
from ..._core.vectors import dot
from ..._forms.model import Model, Point
from ..._steps.interior import Errors, Pair, measure_errors, penalty_and_barrier, relaxed_residual


class Iterate:
    """A point with its derivatives, and the multipliers of the constraints and the bounds."""

    def __init__(self, point: Point, y: Vector, duals: Pair) -> None:
        self.point, self.y, self.duals = point, y, duals
        self.pull = transpose_times(point.jacobian, y)


class Standing(NamedTuple):
    """What the filter knows of a point."""

    infeasibility: float  # θ = ‖c − r‖₁
    objective: float  # φ
    residual: Vector  # c − r


@dataclass
class Subproblem:
    """min f + λᵀr + ‖r‖²/2σ − β Σ log(distance to a bound) s.t. c(x) − r = 0, with r = σ(y − λ)."""

    model: Model
    estimate: Vector  # λ
    penalty: float  # σ
    barrier: float  # β

    def __post_init__(self) -> None:
        self.bounds = (self.model.xl, self.model.xu)
        self.correctable = False
        """Whether its steps may take a corrector."""

    def objective(self, point: Point) -> float:
        return point.f

    def gradient(self, point: Point) -> Vector:
        return point.gradient

    def added_curvature(self) -> Vector | float:
        """The diagonal that `objective` adds to the Hessian of the model's functions."""
        return 0.0

    @property
    def fraction_to_boundary(self) -> float:
        """τ."""
        return min(max(0.99, 1 - self.barrier), 1 - 1e-10)

    def standing(self, point: Point, y: Vector) -> Standing:
        total, cost, logarithms, residual = penalty_and_barrier(
            point.x, self.bounds, self.barrier, point.c, y, self.estimate, self.penalty
        )
        return Standing(total, self.objective(point) + cost + logarithms, residual)

    def errors(self, iterate: Iterate) -> Errors:
        point = iterate.point
        slope = self.gradient(point) + iterate.pull
        return Errors(
            *measure_errors(point.x, self.bounds, iterate.duals, slope, iterate.y, self.barrier)
        )

    def solved(self, iterate: Iterate, errors: Errors) -> bool:
        """Whether every optimality error is within 10β."""
        barrier = self.barrier
        off_centre = max(errors.greatest_product - barrier, barrier - errors.least_product)
        if max(errors.dual, off_centre / errors.dual_size) > 10 * barrier:
            return False
        primal = relaxed_residual(iterate.point.c, iterate.y, self.estimate, self.penalty)[2]
        return primal <= 10 * barrier

    def lowered_barrier(self) -> float:
        return self.barrier * min(0.2, self.barrier**0.5)


@dataclass
class FeasibilitySubproblem(Subproblem):
    """Least squares on c, for λ = 0: f is replaced by a pull towards `anchor` that fades with β."""

    anchor: Vector
    stiffness: Vector

    def objective(self, point: Point) -> float:
        return 0.5 * dot(point.x - self.anchor, self.gradient(point))

    def gradient(self, point: Point) -> Vector:
        return self.added_curvature() * (point.x - self.anchor)

    def added_curvature(self) -> Vector:
        return self.barrier**0.5 * self.stiffness
