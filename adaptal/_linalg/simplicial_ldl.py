"""Up-looking LDLᵀ without pivoting, for factors with short columns.

The scheme is that of Davis (2005), but the pattern of each row of L is found once, not in every
factorization, and the matrix is read where it lies.
"""

from copy import copy
from typing import Any, Self

import numpy as np
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Indices, Symmetric, Vector
from .elimination import Elimination, permuted

_at = np.uint64


class SimplicialLdl:
    def __init__(self, pattern: Symmetric, n: int, elimination: Elimination) -> None:
        order, parents, counts = elimination
        lower, size = permuted(pattern, order), order.size
        starts = np.concatenate(([0], np.cumsum(counts)), dtype=np.int32)
        rows = _rows_of_columns(lower.indptr, lower.indices, parents, starts)
        by_rows = scipy.sparse.csc_array(
            (np.empty(rows.size, bool), rows, starts), (size, size)
        ).tocsr()
        parts = lower.indptr, lower.indices, lower.data, by_rows.indptr, by_rows.indices
        # Unsigned indices spare numba its test for negative ones.
        self._rows = tuple(part.astype(np.uint32) for part in parts)
        self._columns = tuple(part.astype(np.uint32) for part in (starts, rows, order))
        self._values, self._inverses, self._n = np.empty(rows.size), np.empty(size), n

    def twin(self) -> Self:
        """For another matrix with the same pattern."""
        other = copy(self)
        other._values, other._inverses = np.empty_like(self._values), np.empty_like(self._inverses)
        return other

    def factor(self, matrix: Symmetric) -> bool:
        return _factor(
            self._rows, self._columns, matrix.data, self._values, self._inverses, self._n
        )

    def solve(self, right_side: Vector) -> Vector:
        return _solve(self._columns, self._values, self._inverses, right_side)


@kernel
def _rows_of_columns(
    indptr: Indices, indices: Indices, parents: Indices, starts: Indices
) -> Indices:
    rows, ends, seen_by = np.empty(starts[-1], np.int32), starts.copy(), parents.copy()
    for row in range(parents.size):
        seen_by[row] = row
        for k in range(indptr[row], indptr[row + 1]):
            column = indices[k]
            while seen_by[column] != row:
                seen_by[column], rows[ends[column]] = row, row
                ends[column] += 1
                column = parents[column]
    return rows


@kernel
def _factor(
    by_rows: Any, by_columns: Any, data: Vector, values: Vector, inverses: Vector, n: int
) -> bool:
    """Whether n pivots are positive and the others negative."""
    (indptr, indices, places, row_starts, columns), (starts, rows, _) = by_rows, by_columns
    work, ends, negative = np.zeros(inverses.size), starts.copy(), 0
    for row in range(_at(inverses.size)):
        for k in range(indptr[row], indptr[row + _at(1)]):
            work[indices[k]] = data[places[k]]
        pivot, work[row] = work[row], 0.0
        for k in range(row_starts[row], row_starts[row + _at(1)]):
            column = columns[k]
            entry, work[column], end = work[column], 0.0, ends[column]
            for above in range(starts[column], end):
                work[rows[above]] -= values[above] * entry
            values[end] = multiplier = entry * inverses[column]
            pivot -= multiplier * entry
            ends[column] = end + 1
        inverses[row], negative = 1 / pivot, negative + (pivot < 0)
        if not 0 < abs(pivot) < np.inf:
            return False
    return negative == inverses.size - n


@kernel
def _solve(by_columns: Any, values: Vector, inverses: Vector, right_side: Vector) -> Vector:
    (starts, rows, order), size = by_columns, inverses.size
    x, solution = np.empty(size), np.empty(size)
    for column in range(size):
        x[column] = right_side[order[column]]
    for column in range(size):
        known = x[column]
        for k in range(starts[column], starts[column + 1]):
            x[rows[k]] -= values[k] * known
    for column in range(size - 1, -1, -1):
        total = x[_at(column)] * inverses[_at(column)]
        for k in range(starts[_at(column)], starts[_at(column + 1)]):
            total -= values[k] * x[rows[k]]
        x[_at(column)] = solution[order[_at(column)]] = total
    return solution
