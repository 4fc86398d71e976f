"""Derivative matrices as the methods see them, and their products.

The sparse types are bare tuples of arrays: kernels take them as they are, and making one costs a
hundredth of making a SciPy matrix. Two matrices with the same pattern share the same `indices`
object, which is how later stages know that their symbolic work still holds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
import scipy.sparse
from numba.extending import overload
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from .jit import Function, kernel

Vector: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.int32]


class Sparse(NamedTuple):
    """A matrix in compressed rows, with sorted column indices."""

    indptr: Indices
    indices: Indices
    data: Vector
    columns: int


class Symmetric(NamedTuple):
    """The lower triangle of a symmetric matrix in compressed rows, with sorted column indices."""

    indptr: Indices
    indices: Indices
    data: Vector


@dataclass(frozen=True, slots=True)
class Operator:
    """A matrix known only through its products, each of which returns a new array."""

    shape: tuple[int, int]
    times: Callable[[Vector], Vector]
    transpose_times: Callable[[Vector], Vector]


Jacobian: TypeAlias = Sparse | Operator
Hessian: TypeAlias = Symmetric | Operator


def operator_kernel(function: Function) -> Function:
    """One source, two paths: compiled on sparse arguments, interpreted if one is an operator."""
    compiled = kernel(function)

    @wraps(function)
    def dispatch(*arguments: Any) -> Any:
        return (function if Operator in map(type, arguments) else compiled)(*arguments)

    return cast(Function, dispatch)


def times(matrix: Jacobian | Hessian, vector: Vector) -> Vector:
    """The product Av, in Python and in kernels."""
    if isinstance(matrix, Operator):
        return matrix.times(vector)
    if isinstance(matrix, Sparse):
        return _sparse_times(*matrix, vector)
    return _symmetric_times(matrix, vector)


def transpose_times(matrix: Jacobian, vector: Vector) -> Vector:
    """The product Aᵀv, in Python and in kernels."""
    if isinstance(matrix, Operator):
        return matrix.transpose_times(vector)
    return _sparse_transpose_times(*matrix, vector)


def absolute_times(matrix: Jacobian | Hessian, vector: Vector) -> Vector:
    """|A||v|, the size of the terms in Av. An operator shows only a lower bound on that."""
    if isinstance(matrix, Operator):
        return abs(matrix.times(abs(vector)))
    if isinstance(matrix, Sparse):
        return _absolute_times(*matrix[:3], vector)
    return _symmetric_times(matrix._replace(data=abs(matrix.data)), abs(vector))


def absolute_transpose_times(matrix: Jacobian, vector: Vector) -> Vector:
    """|A|ᵀ|v|. For an operator it is a lower bound, and at least |Aᵀv|."""
    if isinstance(matrix, Operator):
        products = matrix.transpose_times(vector), matrix.transpose_times(abs(vector))
        return np.maximum(*map(abs, products))
    return _absolute_transpose_times(*matrix, vector)


def scaled_row_norms(jacobian: Jacobian, weights: Vector) -> Vector:
    """The `row_norms` of J·diag(weights), in Python and in kernels."""
    if isinstance(jacobian, Sparse):
        return _scaled_row_maxima(*jacobian[:3], weights)
    scaled = Operator(
        jacobian.shape,
        lambda v: jacobian.times(weights * v),
        lambda v: weights * jacobian.transpose_times(v),
    )
    return row_norms(scaled)


@overload(times)
def _times_in_kernels(matrix: Any, vector: Any) -> Any:
    def general(matrix: Any, vector: Any) -> Any:
        return _sparse_times(matrix[0], matrix[1], matrix[2], matrix[3], vector)

    def symmetric(matrix: Any, vector: Any) -> Any:
        return _symmetric_times(matrix, vector)

    return general if matrix.instance_class is Sparse else symmetric


@overload(transpose_times)
def _transpose_times_in_kernels(matrix: Any, vector: Any) -> Any:
    def general(matrix: Any, vector: Any) -> Any:
        return _sparse_transpose_times(matrix[0], matrix[1], matrix[2], matrix[3], vector)

    return general


@overload(absolute_times)
def _absolute_times_in_kernels(matrix: Any, vector: Any) -> Any:
    def general(matrix: Any, vector: Any) -> Any:
        return _absolute_times(matrix[0], matrix[1], matrix[2], vector)

    return general


@overload(absolute_transpose_times)
def _absolute_transpose_times_in_kernels(matrix: Any, vector: Any) -> Any:
    def general(matrix: Any, vector: Any) -> Any:
        return _absolute_transpose_times(matrix[0], matrix[1], matrix[2], matrix[3], vector)

    return general


@overload(scaled_row_norms)
def _scaled_row_norms_in_kernels(jacobian: Any, weights: Any) -> Any:
    def general(jacobian: Any, weights: Any) -> Any:
        return _scaled_row_maxima(jacobian[0], jacobian[1], jacobian[2], weights)

    return general


# Loose arrays reach a kernel sooner than a named tuple does.
# Unsigned indices spare numba its test for negative ones, in the hottest loops we have.
@kernel
def _sparse_times(
    indptr: Indices, indices: Indices, data: Vector, _: int, vector: Vector
) -> Vector:
    product = np.empty(indptr.size - 1)
    for row in range(product.size):
        total = 0.0
        for k in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            total += data[k] * vector[np.uint32(indices[k])]
        product[row] = total
    return product


@kernel
def _sparse_transpose_times(
    indptr: Indices, indices: Indices, data: Vector, columns: int, vector: Vector
) -> Vector:
    product = np.zeros(columns)
    for row in range(indptr.size - 1):
        weight = vector[row]
        for k in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            product[np.uint32(indices[k])] += data[k] * weight
    return product


@kernel
def _symmetric_times(matrix: Symmetric, vector: Vector) -> Vector:
    indptr, indices, data = matrix
    product = np.zeros(vector.size)
    for row in range(vector.size):
        total, weight = 0.0, vector[row]
        for k in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            column = np.uint32(indices[k])
            total += data[k] * vector[column]
            if column != row:
                product[column] += data[k] * weight
        product[row] += total
    return product


@kernel
def _absolute_times(indptr: Indices, indices: Indices, data: Vector, vector: Vector) -> Vector:
    product = np.empty(indptr.size - 1)
    for row in range(product.size):
        total = 0.0
        for k in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            total += abs(data[k] * vector[np.uint32(indices[k])])
        product[row] = total
    return product


@kernel
def _absolute_transpose_times(
    indptr: Indices, indices: Indices, data: Vector, columns: int, vector: Vector
) -> Vector:
    product = np.zeros(columns)
    for row in range(indptr.size - 1):
        weight = vector[row]
        for k in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            product[np.uint32(indices[k])] += abs(data[k] * weight)
    return product


@kernel
def all_finite(vector: Vector) -> bool:
    count = 0  # A sum of whole numbers can be vectorized.
    for i in range(vector.size):
        count += abs(vector[i]) < np.inf
    return count == vector.size


def row_norms(jacobian: Jacobian) -> Vector:
    """Each row's ∞-norm; for an operator, an estimate from a few products with random signs."""
    if isinstance(jacobian, Sparse):
        return _row_maxima(jacobian)
    random = np.random.default_rng(0)
    signs = (random.choice([-1.0, 1.0], jacobian.shape[1]) for _ in range(4))
    return np.sqrt(sum(jacobian.times(probe) ** 2 for probe in signs) / 4)


@kernel
def _row_maxima(matrix: Sparse) -> Vector:
    maxima = np.zeros(matrix.indptr.size - 1)
    for row in range(maxima.size):
        for k in range(matrix.indptr[row], matrix.indptr[row + 1]):
            maxima[row] = max(maxima[row], abs(matrix.data[k]))
    return maxima


@kernel
def _scaled_row_maxima(indptr: Indices, indices: Indices, data: Vector, weights: Vector) -> Vector:
    norms = np.zeros(indptr.size - 1)
    for row in range(norms.size):
        for k in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            norms[row] = max(norms[row], abs(data[k] * weights[np.uint32(indices[k])]))
    return norms


def row_of_entries(matrix: Sparse | Symmetric) -> Indices:
    """The row of each stored entry."""
    counts = matrix.indptr[1:] - matrix.indptr[:-1]
    return np.arange(counts.size, dtype=np.int32).repeat(counts)


def row_pointers(rows: NDArray[np.integer], count: int) -> Indices:
    """`indptr` for entries that lie in the given, sorted, rows."""
    return np.searchsorted(rows, np.arange(count + 1)).astype(np.int32)


def to_scipy(matrix: Jacobian | Hessian) -> Any:
    """An independent `csr_array` (both triangles of a symmetric one), or a `LinearOperator`."""
    if isinstance(matrix, Operator):
        return LinearOperator(
            matrix.shape,
            matvec=lambda v: matrix.times(np.ravel(v).astype(float)),
            rmatvec=lambda v: matrix.transpose_times(np.ravel(v).astype(float)),
            dtype=float,
        )
    rows = matrix.indptr.size - 1
    shape = (rows, matrix.columns if isinstance(matrix, Sparse) else rows)
    stored = scipy.sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape, copy=True)
    if isinstance(matrix, Sparse):
        return stored
    return (stored + scipy.sparse.tril(stored, -1).T).tocsr()
