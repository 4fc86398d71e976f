"""The reformulation that turns each inequality into an equality with a bounded slack."""

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Hessian, Indices, Operator, Sparse, Symmetric, Vector
from .._core.vectors import clipped
from .model import Model, Point, Reformulation


@kernel
def _residuals(c: Vector, cl: Vector, rows: np.ndarray, x: Vector) -> Vector:
    residuals = c - cl
    for k, row in enumerate(rows):
        residuals[row] = c[row] - x[x.size - rows.size + k]
    return residuals


@kernel
def _widened(jacobian: Sparse, rows: np.ndarray) -> tuple[Indices, Indices]:
    """The pattern with each slack's column at the end of its row."""
    indptr = np.zeros_like(jacobian.indptr)
    indices, slacks = np.empty(jacobian.indices.size + rows.size, np.int32), 0
    for j in range(indptr.size - 1):
        for k in range(jacobian.indptr[j], jacobian.indptr[j + 1]):
            indices[k + slacks] = jacobian.indices[k]
        if slacks < rows.size and rows[slacks] == j:
            indices[jacobian.indptr[j + 1] + slacks] = jacobian.columns + slacks
            slacks += 1
        indptr[j + 1] = jacobian.indptr[j + 1] + slacks
    return indptr, indices


@kernel
def _with_minus_ones(indptr: Indices, data: Vector, wide_indptr: Indices) -> Vector:
    wide = np.full(wide_indptr[-1], -1.0)
    for j in range(indptr.size - 1):
        shift = np.uint32(wide_indptr[j] - indptr[j])
        for k in range(np.uint32(indptr[j]), np.uint32(indptr[j + 1])):
            wide[k + shift] = data[k]
    return wide


class WithSlacks(Reformulation):
    """c(x) − s = 0 with cl ≤ s ≤ cu. The slacks follow x; an equality keeps a constant for s."""

    def __init__(self, inner: Model) -> None:
        super().__init__(inner)
        self._n = inner.xl.size
        self._rows = rows = (inner.cl < inner.cu).nonzero()[0]
        self.xl = np.concatenate([inner.xl, inner.cl[rows]])
        self.xu = np.concatenate([inner.xu, inner.cu[rows]])
        self.cl = self.cu = np.zeros(inner.cl.size)
        self._no_gradient = np.zeros(rows.size)
        self._jacobian_source: object = None
        self._hessian_source: object = None
        slacks = clipped(inner.start.c, inner.cl, inner.cu)[rows]
        self._begin_at(np.concatenate([inner.start.x, slacks]))

    def _inner_x(self, x: Vector) -> Vector:
        return x[: self._n]

    def _values(self, x: Vector, inner: Point) -> tuple[float, Vector]:
        return inner.f, _residuals(inner.c, self.inner.cl, self._rows, x)

    def lift_derivatives(self, point: Point) -> None:
        point.gradient = np.concatenate((point.inner.gradient, self._no_gradient))
        jacobian = point.inner.jacobian
        if isinstance(jacobian, Operator):
            point.jacobian = self._widened_operator(jacobian)
            return
        if jacobian.indices is not self._jacobian_source:
            self._widen_pattern(jacobian)
        data = _with_minus_ones(jacobian.indptr, jacobian.data, self._indptr)
        point.jacobian = Sparse(self._indptr, self._indices, data, self.xl.size)

    def _widen_pattern(self, jacobian: Sparse) -> None:
        self._indptr, self._indices = _widened(jacobian, self._rows)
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
