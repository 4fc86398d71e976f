"""The reformulation that multiplies the objective and each constraint by a constant."""

import numpy as np

from .._core.jit import kernel
from .._core.matrices import (
    Hessian,
    Indices,
    Jacobian,
    Operator,
    Sparse,
    Vector,
    row_norms,
    scaled_row_norms,
)
from .._core.vectors import largest
from .model import Model, Point, Reformulation, excess
from .units import Units

# Every family scales a function down to about this gradient.
USUAL_GRADIENT = 100.0


def with_scaled_rows(jacobian: Jacobian, weights: Vector) -> Jacobian:
    """diag(weights)·J."""
    if isinstance(jacobian, Operator):
        return Operator(
            jacobian.shape,
            lambda v: weights * jacobian.times(v),
            lambda v: jacobian.transpose_times(weights * v),
        )
    data = _scaled_entries(jacobian.indptr, jacobian.data, weights)
    return Sparse(jacobian.indptr, jacobian.indices, data, jacobian.columns)


def with_scaled_columns(jacobian: Jacobian, weights: Vector) -> Jacobian:
    """J·diag(weights)."""
    if isinstance(jacobian, Operator):
        return Operator(
            jacobian.shape,
            lambda v: jacobian.times(weights * v),
            lambda v: weights * jacobian.transpose_times(v),
        )
    data = jacobian.data * weights[jacobian.indices]
    return Sparse(jacobian.indptr, jacobian.indices, data, jacobian.columns)


@kernel
def _scaled_entries(indptr: Indices, entries: Vector, weights: Vector) -> Vector:
    data = np.empty(entries.size)
    for row in range(weights.size):
        for k in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            data[k] = weights[row] * entries[k]
    return data


def scaled(
    model: Model,
    largest_gradient: float,
    units: Units | None = None,
    largest_for_objective: float | None = None,
) -> Model:
    """Scale each function by min(1, G / ‖its gradient at the start‖∞), G = `largest_gradient`.

    With `units`, functions that are tiny throughout are first scaled up to size 1.
    """
    objective_unit, row_units = (1.0, 1.0) if units is None else units
    steepness = largest(model.start.gradient)
    objective = 1 / max(objective_unit, steepness / (largest_for_objective or largest_gradient))
    rows = 1 / np.maximum(row_units, row_norms(model.start.jacobian) / largest_gradient)
    return model if objective == 1 and (rows == 1).all() else Scaled(model, objective, rows)


def flattening(model: Model, start: Point, point: Point, scales: Vector | None) -> float:
    """By what factor the scaling at `start` is too strong at `point`, for the worst function.

    `scales` are those of the variables, if the method works in such.
    """

    weights = np.ones(point.x.size) if scales is None else scales

    def steepness(at: Point) -> Vector:
        return np.append(scaled_row_norms(at.jacobian, weights), largest(at.gradient * weights))

    # A row that is flat but still violated is at its minimum, and not past a steep part.
    least = np.maximum(np.append(abs(excess(model, point)), 0.0), USUAL_GRADIENT)
    return largest(steepness(start) / np.maximum(steepness(point), least))


class Scaled(Reformulation):
    def __init__(self, inner: Model, objective: float, rows: Vector) -> None:
        super().__init__(inner)
        self._objective, self._rows = float(objective), rows
        self._prices = rows / objective
        self.objective_scale *= self._objective
        self.cl, self.cu = rows * inner.cl, rows * inner.cu
        self._begin_at(inner.start.x)

    def _values(self, x: Vector, inner: Point) -> tuple[float, Vector]:
        return self._objective * inner.f, self._rows * inner.c

    def lift_derivatives(self, point: Point) -> None:
        point.gradient = self._objective * point.inner.gradient
        point.jacobian = with_scaled_rows(point.inner.jacobian, self._rows)

    def hessian(self, point: Point, y: Vector, weight: float = 1.0) -> Hessian:
        return self.inner.hessian(point.inner, self._rows * y, self._objective * weight)

    def to_original(self, point: Point, y: Vector) -> tuple[Point, Vector]:
        return self.inner.to_original(point.inner, self._prices * y)

    def from_original(self, y: Vector) -> Vector:
        return super().from_original(y) * self._objective / self._rows
