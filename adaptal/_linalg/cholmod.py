"""Supernodal Cholesky of the condensed matrix, by CHOLMOD."""

from typing import Any

import numpy as np
import scipy.sparse
from sksparse import cholmod

from .._core.matrices import Symmetric, Vector


class Cholmod:
    """Solves [W Jᵀ; J −D] through W + JᵀD⁻¹J, which is positive definite at the right inertia."""

    def __init__(self, pattern: Symmetric, n: int) -> None:
        self._n = n
        ones = pattern._replace(data=np.ones(pattern.indices.size))
        ones.data[pattern.indptr[n + 1 :] - 1] = -1.0
        self._factor = cholmod.analyze(self._condense(ones), mode="supernodal")

    def _condense(self, matrix: Symmetric) -> Any:
        n, size = self._n, matrix.indptr.size - 1
        lower = scipy.sparse.csr_matrix((matrix.data, matrix.indices, matrix.indptr), (size, size))
        self._jacobian = lower[n:, :n]
        self._weights = -1 / matrix.data[matrix.indptr[n + 1 :] - 1]
        penalty = self._jacobian.T @ self._jacobian.multiply(self._weights[:, None]).tocsr()
        # CHOLMOD reads the lower triangle alone.
        return (lower[:n, :n] + penalty).tocsc()

    def factor(self, matrix: Symmetric) -> bool:
        try:
            self._factor.cholesky_inplace(self._condense(matrix))
        except cholmod.CholmodNotPositiveDefiniteError:
            return False
        return True

    def solve(self, right_side: Vector) -> Vector:
        top, bottom = right_side[: self._n], right_side[self._n :]
        primal = self._factor(top + self._jacobian.T @ (self._weights * bottom))
        return np.concatenate([primal, self._weights * (self._jacobian @ primal - bottom)])
