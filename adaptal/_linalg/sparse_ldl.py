"""Sparse LDLᵀ without pivoting, by qdldl."""

import numpy as np
import qdldl
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Indices, Symmetric, Vector


class SparseLdl:
    def __init__(self, pattern: Symmetric, n: int) -> None:
        self._n = n
        size = pattern.indptr.size - 1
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
        return positive_pivots(self._solver.factors()[1]) == self._n

    def solve(self, right_side: Vector) -> Vector:
        return self._solver.solve(right_side)


@kernel
def positive_pivots(pivots: Vector) -> int:
    """How many are positive; −1 if one is zero or not finite."""
    count = 0
    for pivot in pivots:
        if pivot == 0 or not np.isfinite(pivot):
            return -1
        count += pivot > 0
    return count
