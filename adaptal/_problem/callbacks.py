"""A problem's functions given as Python callbacks: copied, checked and converted."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from .._core.matrices import Hessian, Jacobian, Operator, Sparse, Symmetric, Vector
from .._core.patterns import GrowingPattern, entries

Callback = Callable[..., Any]

# Loose enough for a Hessian made by differences, tight enough to catch a lone triangle.
_ASYMMETRY_ALLOWED = 1e-3


class AsymmetryError(ValueError):
    """The two triangles of a Hessian disagree."""

    finding: tuple[tuple[int, int], float, float]
    """The worst entry, its value, and that of its mirror image."""


class CallbackFunctions:
    """Each callback gets its own copy of x, and what it returns is copied at once."""

    def __init__(
        self,
        n: int,
        m: int,
        objective: Callback,
        gradient: Callback,
        constraints: Callback | None,
        jacobian: Callback | None,
        hessian: Callback,
    ) -> None:
        self._n, self._m = n, m
        self._objective, self._gradient, self._hessian = objective, gradient, hessian
        self._constraints, self._jacobian = constraints, jacobian
        self._converter = Converter(n, m)

    def values(self, x: Vector) -> tuple[float, Vector]:
        f = float(as_vector("objective", self._objective(x.copy()), 1)[0])
        if self._constraints is None:
            return f, np.empty(0)
        return f, as_vector("constraints", self._constraints(x.copy()), self._m)

    def derivatives(self, x: Vector) -> tuple[Vector, Jacobian]:
        gradient = as_vector("gradient", self._gradient(x.copy()), self._n)
        returned = np.empty((0, self._n)) if self._jacobian is None else self._jacobian(x.copy())
        matrix = as_matrix("jacobian", returned, (self._m, self._n))
        return gradient, self._converter.jacobian(matrix)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Hessian:
        returned = self._hessian(x.copy(), y.copy(), weight)
        return self._converter.hessian(as_matrix("hessian", returned, (self._n, self._n)))


class Converter:
    """From what `as_matrix` returns to the library's formats, on patterns that only grow."""

    def __init__(self, n: int, m: int) -> None:
        self._n = n
        self._jacobian_pattern = GrowingPattern(m, n)
        self._hessian_pattern = GrowingPattern(n, n)
        self._symmetry_checked_at = -1

    def jacobian(self, matrix: Any) -> Jacobian:
        if isinstance(matrix, Operator):
            return matrix
        pattern = self._jacobian_pattern
        data = pattern.place(*entries(matrix))
        return Sparse(pattern.indptr, pattern.indices, data, self._n)

    def hessian(self, matrix: Any, keep_zeros: bool = False) -> Hessian:
        """`keep_zeros` is for a dense matrix that will fill up: its pattern is final at once."""
        if isinstance(matrix, Operator):
            return matrix
        if keep_zeros and isinstance(matrix, np.ndarray):
            positions, values = np.arange(matrix.size), matrix.ravel()
        else:
            positions, values = entries(matrix)
        if (count := np.count_nonzero(values)) > self._symmetry_checked_at:
            _require_symmetry(matrix, values)
            self._symmetry_checked_at = int(count)
        lower = positions % self._n <= positions // self._n
        pattern = self._hessian_pattern
        data = pattern.place(positions[lower], values[lower])
        return Symmetric(pattern.indptr, pattern.indices, data)


def _as_floats(name: str, returned: Any) -> Vector:
    if returned is None:
        raise TypeError(f"{name} returned None; is a return statement missing?")
    try:
        array = np.asarray(returned)
        if array.dtype.kind == "c":
            # A root of a negative Python float: outside the function's real domain.
            array = np.where(array.imag == 0, array.real, np.nan)
        return np.array(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must return numbers, got {returned!r:.80}") from error


def as_vector(name: str, returned: Any, size: int) -> Vector:
    """A new float vector from what the function `name` returned; a row or column will do."""
    array = _as_floats(name, returned.toarray() if scipy.sparse.issparse(returned) else returned)
    if array.size != size or (size and max(array.shape, default=1) != size):
        expected = "a scalar" if name == "objective" else f"shape ({size},)"
        raise ValueError(f"{name} returned shape {array.shape}, expected {expected}")
    return array.reshape(size)


def as_matrix(name: str, returned: Any, shape: tuple[int, int]) -> Any:
    """What the function `name` returned, as a dense array, a SciPy matrix or an `Operator`."""
    matrix = returned
    if not (scipy.sparse.issparse(matrix) or isinstance(matrix, LinearOperator)):
        matrix = _as_floats(name, returned)
    if len(matrix.shape) < 2 and 1 in shape and np.prod(matrix.shape) == shape[0] * shape[1]:
        matrix = matrix.reshape(shape)
    if matrix.shape != shape:
        raise ValueError(f"{name} returned shape {matrix.shape}, expected {shape}")
    if isinstance(matrix, LinearOperator):
        return Operator(
            shape,
            lambda v: as_vector(f"{name}'s matvec", matrix.matvec(v.copy()), shape[0]),
            lambda v: as_vector(f"{name}'s rmatvec", matrix.rmatvec(v.copy()), shape[1]),
        )
    return matrix


def _require_symmetry(matrix: Any, values: Vector) -> None:
    if not (values.size and np.isfinite(values).all()):
        return
    difference = scipy.sparse.coo_array(abs(matrix - matrix.T))
    if difference.nnz and difference.data.max() > _ASYMMETRY_ALLOWED * max(1, abs(values).max()):
        worst = difference.data.argmax()
        i, j = difference.row[worst], difference.col[worst]
        error = AsymmetryError(
            f"hessian returned a matrix that is not symmetric: entries ({i}, {j}) and ({j}, {i}) "
            f"differ by {difference.data[worst]:.3g}. Return both triangles."
        )
        stored = scipy.sparse.csr_array(matrix)
        error.finding = (int(i), int(j)), float(stored[i, j]), float(stored[j, i])
        raise error
