"""Dense LDLᵀ with Bunch–Kaufman pivoting, by LAPACK."""

import numpy as np
from scipy.linalg.lapack import dsytrf, dsytrs

from .._core.jit import kernel
from .._core.matrices import Indices, Symmetric, Vector

_BLOCK = 64


class DenseLdl:
    def __init__(self, pattern: Symmetric, n: int) -> None:
        self._n = n
        size = pattern.indptr.size - 1
        self._factors = np.zeros((size, size), order="F")
        self._workspace = size * _BLOCK if size > _BLOCK else size

    def factor(self, matrix: Symmetric) -> bool:
        _scatter(*matrix, self._factors.T)
        self._factors, self._pivots, singular = dsytrf(
            self._factors, lower=1, lwork=self._workspace, overwrite_a=1
        )
        return not singular and _positive_eigenvalues(self._factors.T, self._pivots) == self._n

    def solve(self, right_side: Vector) -> Vector:
        return dsytrs(self._factors, self._pivots, right_side, lower=1)[0]


@kernel
def _scatter(indptr: Indices, indices: Indices, data: Vector, transposed: Vector) -> None:
    transposed[:] = 0.0
    for row in range(indptr.size - 1):
        for k in range(indptr[row], indptr[row + 1]):
            transposed[indices[k], row] = data[k]


@kernel
def _positive_eigenvalues(factors: Vector, pivots: Indices) -> int:
    """A 2 × 2 block, marked by two negative pivots, has one eigenvalue of each sign."""
    halves = 0
    for i in range(pivots.size):
        if not np.isfinite(factors[i, i]):
            return -1
        halves += 1 if pivots[i] < 0 else 2 * (factors[i, i] > 0)
    return halves // 2
