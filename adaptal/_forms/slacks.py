"""The reformulation that turns each inequality into an equality with a bounded slack."""

import numpy as np

from .._core.matrices import Hessian, Operator, Sparse, Symmetric, Vector
from .model import Model, Point, Reformulation


class WithSlacks(Reformulation):
    """c(x) − s = 0 with cl ≤ s ≤ cu. The slacks follow x; an equality keeps a constant for s."""

    def __init__(self, inner: Model) -> None:
        super().__init__(inner)
        self._n = inner.xl.size
        self._rows = rows = np.flatnonzero(inner.cl < inner.cu)
        self.xl = np.concatenate([inner.xl, inner.cl[rows]])
        self.xu = np.concatenate([inner.xu, inner.cu[rows]])
        self.cl = self.cu = np.zeros(inner.cl.size)
        self._no_gradient = np.zeros(rows.size)
        self._jacobian_source: object = None
        self._hessian_source: object = None
        slacks = np.clip(inner.start.c, inner.cl, inner.cu)[rows]
        self._begin_at(np.concatenate([inner.start.x, slacks]))

    def _inner_x(self, x: Vector) -> Vector:
        return x[: self._n]

    def _values(self, x: Vector, inner: Point) -> tuple[float, Vector]:
        targets = self.inner.cl.copy()
        targets[self._rows] = x[self._n :]
        return inner.f, inner.c - targets

    def lift_derivatives(self, point: Point) -> None:
        point.gradient = np.concatenate([point.inner.gradient, self._no_gradient])
        jacobian = point.inner.jacobian
        if isinstance(jacobian, Operator):
            point.jacobian = self._widened_operator(jacobian)
            return
        if jacobian.indices is not self._jacobian_source:
            self._widen_pattern(jacobian)
        data = np.full(self._indices.size, -1.0)
        data[self._inner_entries] = jacobian.data
        point.jacobian = Sparse(self._indptr, self._indices, data, self.xl.size)

    def _widen_pattern(self, jacobian: Sparse) -> None:
        n, rows = self._n, self._rows
        slacks_before = np.searchsorted(rows, np.arange(jacobian.indptr.size))
        self._indptr = (jacobian.indptr + slacks_before).astype(np.int32)
        self._indices = np.insert(
            jacobian.indices, jacobian.indptr[rows + 1], n + np.arange(rows.size)
        )
        self._inner_entries = np.flatnonzero(self._indices < n)
        self._jacobian_source = jacobian.indices

    def _widened_operator(self, jacobian: Operator) -> Operator:
        n, rows = self._n, self._rows

        def product(v: Vector) -> Vector:
            result = jacobian.times(v[:n])
            result[rows] -= v[n:]
            return result

        def transpose_product(v: Vector) -> Vector:
            return np.concatenate([jacobian.transpose_times(v), -v[rows]])

        return Operator((self.cl.size, self.xl.size), product, transpose_product)

    def hessian(self, point: Point, y: Vector, weight: float = 1.0) -> Hessian:
        hessian = self.inner.hessian(point.inner, y, weight)
        if isinstance(hessian, Symmetric):
            if hessian.indices is not self._hessian_source:
                empty_rows = np.full(self._rows.size, hessian.indptr[-1])
                self._hessian_indptr = np.concatenate([hessian.indptr, empty_rows])
                self._hessian_source = hessian.indices
            return Symmetric(self._hessian_indptr, hessian.indices, hessian.data)

        def product(v: Vector) -> Vector:
            return np.concatenate([hessian.times(v[: self._n]), self._no_gradient])

        return Operator((self.xl.size, self.xl.size), product, product)
