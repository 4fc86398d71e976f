"""The saddle-point system behind every Newton step.

    K = [ w·H + diag(top)        Jᵀ       ]
        [       J          −diag(bottom)  ]        bottom > 0

K has n positive and m negative eigenvalues exactly when w·H + diag(top) + Jᵀdiag(bottom)⁻¹J is
positive definite, so the inertia tests a model's convexity and JᵀJ need not be formed.
"""

from typing import Any

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Indices, Mask, Sparse, Symmetric, Vector
from .backends import Backend, BackendName, choose_backend
from .dense_ldl import DenseLdl
from .simplicial_ldl import SimplicialLdl
from .supernodal_ldl import SupernodalLdl


class SaddleSystem:
    """One ordering and one symbolic analysis serve for as long as the patterns hold."""

    def __init__(self, backend: BackendName = "auto", memory: dict[str, Any] | None = None) -> None:
        """With a `memory`, they also serve later solves."""
        self._backend_name, self._memory = backend, memory
        self._sources: tuple[object, object] = (None, None)
        self._backend: Backend
        self.matrix: Symmetric

    def _analyse(self, hessian: Symmetric, jacobian: Sparse) -> None:
        if hessian.indices is not self._sources[0] or jacobian.indices is not self._sources[1]:
            self.matrix = Symmetric(*_pattern(hessian, jacobian))
            self._backend = self._chosen(jacobian.columns)
            self._sources = (hessian.indices, jacobian.indices)

    def _chosen(self, n: int) -> Backend:
        memory, name, (indptr, indices, _) = self._memory, self._backend_name, self.matrix
        if memory is None:
            return choose_backend(name, self.matrix, n)
        key = n, indptr.tobytes(), indices.tobytes()
        known, backend = memory.get(name, (None, None))
        if known == key and isinstance(backend, SimplicialLdl | SupernodalLdl):
            return backend.twin()
        memory[name] = key, (backend := choose_backend(name, self.matrix, n))
        return backend

    def pivots(self, hessian: Symmetric, jacobian: Sparse) -> bool:
        """Whether matrices with these patterns are factorized with pivoting for stability."""
        self._analyse(hessian, jacobian)
        return isinstance(self._backend, DenseLdl)

    def factor(
        self,
        hessian: Symmetric,
        weight: float,
        jacobian: Sparse,
        top: Vector,
        bottom: Vector,
        free: Mask,
    ) -> bool:
        """Factorize K, and say whether its inertia is right.

        A variable that is not `free` is cut loose: its row and column are the identity's.
        """
        self._analyse(hessian, jacobian)
        _fill(self.matrix.data, *hessian, weight, *jacobian[:3], top, bottom, free)
        return self._backend.factor(self.matrix)

    def solve(self, right_side: Vector) -> Vector:
        """K⁻¹·right_side, by the last factorization."""
        return self._backend.solve(right_side)


@kernel
def _pattern(hessian: Symmetric, jacobian: Sparse) -> tuple[Indices, Indices, Vector]:
    """The lower triangle of K by rows, each of which ends in its diagonal entry."""
    n, m = hessian.indptr.size - 1, jacobian.indptr.size - 1
    indptr = np.zeros(n + m + 1, np.int32)
    indices = np.empty(hessian.indices.size + jacobian.indices.size + n + m, np.int32)
    size = 0
    for row in range(n + m):
        if row < n:
            columns = hessian.indices[hessian.indptr[row] : hessian.indptr[row + 1]]
        else:
            columns = jacobian.indices[jacobian.indptr[row - n] : jacobian.indptr[row - n + 1]]
        for column in columns:
            if column != row:
                indices[size] = column
                size += 1
        indices[size] = row
        size += 1
        indptr[row + 1] = size
    return indptr, indices[:size], np.zeros(size)


@kernel
def _fill(
    data: Vector, h_starts: Indices, h_columns: Indices, h_data: Vector, weight: float,
    j_starts: Indices, j_columns: Indices, j_data: Vector, top: Vector, bottom: Vector, free: Mask,
) -> None:  # fmt: skip
    size, one, every = np.uint64(0), np.uint64(1), free.all()
    for row in range(top.size):
        diagonal = top[row]
        for k in range(np.uint32(h_starts[row]), np.uint32(h_starts[row + 1])):
            column = np.uint32(h_columns[k])
            if column == row:
                diagonal += weight * h_data[k]
            else:
                data[size] = weight * h_data[k] if every or (free[row] and free[column]) else 0.0
                size += one
        data[size] = diagonal if free[row] else 1.0
        size += one
    for row in range(bottom.size):
        for k in range(np.uint32(j_starts[row]), np.uint32(j_starts[row + 1])):
            data[size] = j_data[k] if every or free[np.uint32(j_columns[k])] else 0.0
            size += one
        data[size] = -bottom[row]
        size += one
