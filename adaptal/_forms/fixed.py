"""The reformulation that takes out variables with equal bounds."""

from typing import TypeVar

import numpy as np

from .._core.matrices import (
    Hessian,
    Mask,
    Operator,
    Sparse,
    Symmetric,
    Vector,
    row_of_entries,
    row_pointers,
)
from .model import Model, Point, Reformulation

Stored = TypeVar("Stored", Sparse, Symmetric)


def without_fixed(model: Model) -> Model:
    free = model.xl < model.xu
    return model if free.all() else _WithoutFixed(model, free)


class _Submatrix:
    """Picks rows and columns of sparse matrices, working out a pattern only when it changes."""

    def __init__(self, rows: Mask, columns: Mask) -> None:
        self._rows, self._columns = rows, columns
        self._source: object = None

    def of(self, matrix: Stored) -> tuple[np.ndarray, np.ndarray, Vector]:
        if matrix.indices is not self._source:
            rows = row_of_entries(matrix)
            self._kept = np.flatnonzero(self._rows[rows] & self._columns[matrix.indices])
            new_row, new_column = self._rows.cumsum() - 1, self._columns.cumsum() - 1
            self._indptr = row_pointers(new_row[rows[self._kept]], int(self._rows.sum()))
            self._indices = new_column[matrix.indices[self._kept]].astype(np.int32)
            self._source = matrix.indices
        return self._indptr, self._indices, matrix.data[self._kept]


class _WithoutFixed(Reformulation):
    def __init__(self, inner: Model, free: Mask) -> None:
        super().__init__(inner)
        self._free = np.flatnonzero(free)
        self.xl, self.xu = inner.xl[free], inner.xu[free]
        self._jacobian = _Submatrix(np.ones(inner.cl.size, bool), free)
        self._hessian = _Submatrix(free, free)
        self._begin_at(inner.start.x[free])

    def _inner_x(self, x: Vector) -> Vector:
        full = self.inner.xl.copy()
        full[self._free] = x
        return full

    def _padded(self, direction: Vector) -> Vector:
        full = np.zeros(self.inner.xl.size)
        full[self._free] = direction
        return full

    def lift_derivatives(self, point: Point) -> None:
        free, jacobian = self._free, point.inner.jacobian
        point.gradient = point.inner.gradient[free]
        if isinstance(jacobian, Operator):
            point.jacobian = Operator(
                (self.cl.size, free.size),
                lambda v: jacobian.times(self._padded(v)),
                lambda v: jacobian.transpose_times(v)[free],
            )
        else:
            point.jacobian = Sparse(*self._jacobian.of(jacobian), free.size)

    def hessian(self, point: Point, y: Vector, weight: float = 1.0) -> Hessian:
        hessian = self.inner.hessian(point.inner, y, weight)
        if isinstance(hessian, Symmetric):
            return Symmetric(*self._hessian.of(hessian))

        def product(v: Vector) -> Vector:
            return hessian.times(self._padded(v))[self._free]

        return Operator((self._free.size, self._free.size), product, product)
