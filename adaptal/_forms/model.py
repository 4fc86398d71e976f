"""A problem as a method sees it: always minimized, evaluated point by point."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from .._core.matrices import Hessian, Jacobian, Vector


class NotFiniteError(ArithmeticError):
    """The function named by the argument gave NaN or inf. Methods reject such a trial point."""


@dataclass(slots=True)
class Point:
    """Values at x. `Model.differentiate` adds the derivatives."""

    x: Vector
    f: float
    c: Vector
    gradient: Vector = field(init=False)
    jacobian: Jacobian = field(init=False)
    inner: "Point" = field(init=False)
    """The same point in the model that a reformulation wraps."""


class Model(ABC):
    """min f(x) s.t. cl ≤ c(x) ≤ cu, xl ≤ x ≤ xu, with the Lagrangian f + yᵀc."""

    xl: Vector
    xu: Vector
    cl: Vector
    cu: Vector
    start: Point
    """The starting point, with its derivatives."""

    objective_scale = 1.0
    """This model's f over the user's."""

    @abstractmethod
    def evaluate(self, x: Vector) -> Point:
        """The values at x, which lies within the bounds. May raise `NotFiniteError`."""

    @abstractmethod
    def differentiate(self, point: Point) -> None:
        """Add the gradient and the Jacobian to `point`. May raise `NotFiniteError`."""

    @abstractmethod
    def hessian(self, point: Point, y: Vector, weight: float = 1.0) -> Hessian:
        """∇²(weight·f + yᵀc)."""

    def completed(self, x: Vector, known: Point | None = None) -> Point:
        """The point at x with its derivatives: `known`, if that is there."""
        if known is None or known.x.tobytes() != x.tobytes():
            self.differentiate(known := self.evaluate(x))
        return known

    def to_original(self, point: Point, y: Vector) -> tuple[Point, Vector]:
        """The point and the multipliers in the user's problem."""
        return point, y

    def from_original(self, y: Vector) -> Vector:
        """This model's multipliers for those of the user's problem."""
        return y


class Reformulation(Model):
    """A model that wraps another. What it does not override passes through unchanged."""

    def __init__(self, inner: Model) -> None:
        self.inner, self.objective_scale = inner, inner.objective_scale
        self.xl, self.xu, self.cl, self.cu = inner.xl, inner.xu, inner.cl, inner.cu

    def _begin_at(self, x: Vector) -> None:
        self.start = self.lift(x, self.inner.start)
        self.lift_derivatives(self.start)

    def _inner_x(self, x: Vector) -> Vector:
        return x

    def _values(self, x: Vector, inner: Point) -> tuple[float, Vector]:
        return inner.f, inner.c

    @abstractmethod
    def lift_derivatives(self, point: Point) -> None:
        """Derive the derivatives at `point` from those at `point.inner`."""

    def lift(self, x: Vector, inner: Point) -> Point:
        """The point at x, from the wrapped model's point, without a new evaluation."""
        point = Point(x, *self._values(x, inner))
        point.inner = inner
        return point

    def evaluate(self, x: Vector) -> Point:
        return self.lift(x, self.inner.evaluate(self._inner_x(x)))

    def differentiate(self, point: Point) -> None:
        self.inner.differentiate(point.inner)
        self.lift_derivatives(point)

    def to_original(self, point: Point, y: Vector) -> tuple[Point, Vector]:
        return self.inner.to_original(point.inner, y)

    def from_original(self, y: Vector) -> Vector:
        return self.inner.from_original(y)


def excess(model: Model, point: Point) -> Vector:
    """How far each constraint lies outside its range, with its sign."""
    return point.c - np.clip(point.c, model.cl, model.cu)
