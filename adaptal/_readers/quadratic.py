"""The functions of a linear or quadratic program."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._core.matrices import Indices, Sparse, Symmetric, Vector, row_pointers, times

Entries: TypeAlias = Mapping[tuple[int, int], float]


@dataclass(frozen=True)
class QuadraticFunctions:
    """f(x) = c₀ + cᵀx + ½xᵀQx, and the constraints Ax.

    Callers own their results and may write to them, so they get copies of the matrices' values.
    """

    constant: float
    cost: Vector
    curvature: Symmetric
    matrix: Sparse

    def values(self, x: Vector) -> tuple[float, Vector]:
        slope = self.cost
        if self.curvature.data.size:
            slope = slope + 0.5 * times(self.curvature, x)
        return self.constant + float(slope @ x), times(self.matrix, x)

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        indptr, indices, data, columns = self.matrix
        return self.cost + times(self.curvature, x), Sparse(indptr, indices, data.copy(), columns)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        indptr, indices, data = self.curvature
        return Symmetric(indptr, indices, weight * data)


def compressed_rows(entries: Entries, row_count: int) -> tuple[Indices, Indices, Vector]:
    """`indptr`, `indices` and `data` of the nonzero values, which are given by (row, column)."""
    rows, columns = np.array(list(entries), dtype=np.int32).reshape(-1, 2).T
    values = np.fromiter(entries.values(), float, len(entries))
    order = np.lexsort((columns, rows))
    order = order[values[order] != 0]
    return row_pointers(rows[order], row_count), columns[order], values[order]
