"""The reformulation h(x) = 0, g(x) ≤ 0, in which a two-sided row is two inequalities."""

import numpy as np

from .._core.matrices import Hessian, Operator, Sparse, Vector
from .._core.vectors import largest
from .model import Model, Point, Reformulation, excess


class OneSided(Reformulation):
    """c = (h, g): the equalities come first, then the upper and the lower sides."""

    def __init__(self, inner: Model) -> None:
        super().__init__(inner)
        ranged = inner.cl < inner.cu
        equal = np.flatnonzero(~ranged)
        upper = np.flatnonzero(ranged & np.isfinite(inner.cu))
        lower = np.flatnonzero(ranged & np.isfinite(inner.cl))
        self.equalities = equal.size
        self._rows = np.concatenate([equal, upper, lower])
        self._signs = np.repeat([1.0, -1.0], [equal.size + upper.size, lower.size])
        self._bounds = np.where(self._signs > 0, inner.cu[self._rows], inner.cl[self._rows])
        self.cl = np.repeat([0.0, -np.inf], [equal.size, upper.size + lower.size])
        self.cu = np.zeros(self._rows.size)
        self._jacobian_source: object = None
        self._begin_at(inner.start.x)

    def _values(self, x: Vector, inner: Point) -> tuple[float, Vector]:
        return inner.f, self._signs * (inner.c[self._rows] - self._bounds)

    def _merged(self, y: Vector) -> Vector:
        """One multiplier for each row of the wrapped model."""
        return np.bincount(self._rows, self._signs * y, self.inner.cl.size).astype(float)

    def lift_derivatives(self, point: Point) -> None:
        point.gradient, jacobian = point.inner.gradient, point.inner.jacobian
        if isinstance(jacobian, Operator):
            point.jacobian = Operator(
                (self._rows.size, self.xl.size),
                lambda v: self._signs * jacobian.times(v)[self._rows],
                lambda v: jacobian.transpose_times(self._merged(v)),
            )
            return
        if jacobian.indices is not self._jacobian_source:
            self._pick_rows(jacobian)
        data = self._entry_signs * jacobian.data[self._entries]
        point.jacobian = Sparse(self._indptr, self._indices, data, self.xl.size)

    def _pick_rows(self, jacobian: Sparse) -> None:
        lengths = np.diff(jacobian.indptr)[self._rows]
        self._indptr = np.concatenate([[0], lengths.cumsum()]).astype(np.int32)
        offsets = jacobian.indptr[self._rows] - self._indptr[:-1]
        self._entries = np.arange(self._indptr[-1]) + offsets.repeat(lengths)
        self._indices = jacobian.indices[self._entries]
        self._entry_signs = self._signs.repeat(lengths)
        self._jacobian_source = jacobian.indices

    def original_violation(self, point: Point) -> float:
        """max(‖h‖∞, ‖g₊‖∞) before any scaling."""
        model: Model = self
        while isinstance(model, Reformulation):
            model, point = model.inner, point.inner
        return largest(excess(model, point))

    def hessian(self, point: Point, y: Vector, weight: float = 1.0) -> Hessian:
        return self.inner.hessian(point.inner, self._merged(y), weight)

    def to_original(self, point: Point, y: Vector) -> tuple[Point, Vector]:
        return super().to_original(point, self._merged(y))

    def from_original(self, y: Vector) -> Vector:
        split = self._signs * super().from_original(y)[self._rows]
        split[self.equalities :] = np.maximum(split[self.equalities :], 0.0)
        return split
