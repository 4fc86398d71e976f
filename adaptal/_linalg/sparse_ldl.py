"""Sparse LDLᵀ without pivoting, by qdldl."""

import numpy as np
import qdldl
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Indices, Symmetric, Vector


class SparseLdl:
    def __init__(self, pattern: Symmetric, n: int) -> None:
        size = pattern.indptr.size - 1
        self._negative = size - n
        # qdldl analyses by factorizing, and raises on a zero pivot: start it on the identity.
        identity = np.zeros(pattern.indices.size)
        identity[pattern.indptr[1:] - 1] = 1.0
        self._upper = scipy.sparse.csc_matrix(
            (identity, pattern.indices, pattern.indptr), shape=(size, size)
        )
        self._solver = qdldl.Solver(self._upper, upper=True)

    def order(self) -> Indices:
        return self._solver.factors()[2].astype(np.int32)

    def factor(self, matrix: Symmetric) -> bool:
        self._upper.data = matrix.data
        self._solver.update(self._upper, upper=True)
        # `update` stops silently at a zero pivot, so D is the only witness.
        pivots = self._solver.factors()[1]
        return negative_pivots(pivots, 0, pivots.size) == self._negative

    def solve(self, right_side: Vector) -> Vector:
        return self._solver.solve(right_side)


@kernel
def negative_pivots(pivots: Vector, start: int, end: int) -> int:
    """How many are; one that is zero or not finite counts as too many."""
    count = 0
    for k in range(np.uint64(start), np.uint64(end)):
        count += int(pivots[k] < 0) if 0 < abs(pivots[k]) < np.inf else pivots.size + 1
    return count
