"""Newton's direction and one of negative curvature, for H + JᵀJ/softness on a face."""

import numpy as np
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Hessian, Jacobian, Mask, Operator, Sparse, Symmetric, Vector, times
from .._linalg.saddle import SaddleSystem

LARGEST_DENSE = 200


class Curvature:
    """The matrix is shifted by δ·`diagonal` until it is positive definite."""

    growth, inverse_iterations = 5.0, 40

    def __init__(
        self,
        hessian: Symmetric,
        rows: Sparse,
        softness: float,
        diagonal: Vector,
        free: Mask,
        least_shift: float,
        springs: Vector | float = 0.0,
        most_shift: float = 1e6,
    ) -> None:
        self._system, self._diagonal, self._free = SaddleSystem(), diagonal, free
        self._hessian, self._rows, self._softness = hessian, rows, softness
        self._bottom = np.full(rows.indptr.size - 1, softness)
        shift, self.convex = least_shift, True
        while not self._system.factor(
            hessian, 1.0, rows, shift * diagonal + springs, self._bottom, free
        ):
            shift, self.convex = self.growth * shift, False
            if shift > most_shift:
                self._free = np.zeros(free.size, bool)
                break

    def solve(self, right_side: Vector) -> Vector:
        if not self._free.any():
            return np.zeros(right_side.size)
        padded = np.concatenate([right_side * self._free, 0 * self._bottom])
        return self._system.solve(padded)[: right_side.size] * self._free

    def along(self, step: Vector) -> float:
        change = times(self._rows, step)
        return float(step @ times(self._hessian, step) + change @ change / self._softness)

    def falling_direction(self) -> Vector:
        """By inverse iteration, which a δ that is barely enough makes quick. Its ∞-norm is 1."""
        direction = np.random.default_rng(0).normal(size=self._free.size) / self._diagonal**0.5
        for _ in range(self.inverse_iterations):
            direction = self.solve(self._diagonal * direction)
            direction /= max(abs(direction).max(), 1e-300)
        return direction


@kernel
def is_dominant(hessian: Symmetric) -> bool:
    """Whether its diagonal alone shows it to be positive semidefinite."""
    indptr, indices, data = hessian
    surplus = np.zeros(indptr.size - 1)
    for row in range(surplus.size):
        for k in range(indptr[row], indptr[row + 1]):
            surplus[row] += data[k] if indices[k] == row else -abs(data[k])
            surplus[indices[k]] -= 0.0 if indices[k] == row else abs(data[k])
    return bool(surplus.min() >= 0)


def stored(
    matrix: Jacobian | Hessian, n: int, symmetric: bool = False
) -> Sparse | Symmetric | None:
    """A small operator as a matrix; None for a large one."""
    if not isinstance(matrix, Operator):
        return matrix
    if n > LARGEST_DENSE:
        return None
    dense = np.column_stack([times(matrix, unit) for unit in np.eye(n)])
    rows = scipy.sparse.csr_array(np.tril(dense + dense.T) / 2 if symmetric else dense)
    parts = rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data
    return Symmetric(*parts) if symmetric else Sparse(*parts, n)
