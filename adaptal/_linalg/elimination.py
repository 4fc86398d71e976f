"""The shape of L under a pivot order, found without any arithmetic on the matrix."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Indices, Symmetric


class Elimination(NamedTuple):
    order: Indices
    """The row of the matrix that gives each pivot."""
    parents: Indices
    """The elimination tree; −1 at a root."""
    counts: Indices
    """The entries below the diagonal in each column of L."""

    @property
    def operations(self) -> float:
        """The multiplications of a factorization, about."""
        return float(np.square(self.counts, dtype=float).sum())


def adjacency(pattern: Symmetric) -> scipy.sparse.csr_array:
    """Both triangles, with the diagonal."""
    size, ones = pattern.indptr.size - 1, np.ones(pattern.indices.size, bool)
    lower = scipy.sparse.csr_array((ones, pattern.indices, pattern.indptr), shape=(size, size))
    return lower + lower.T


def minimum_degree(pattern: Symmetric) -> Indices:
    """The approximate minimum degree order, which puts dense rows last."""
    import casadi

    # The diagonal must stay: CasADi's AMD works in its space, and overruns its memory without it.
    full = adjacency(pattern)
    sparsity = casadi.Sparsity(*full.shape, full.indptr.tolist(), full.indices.tolist())
    return np.array(sparsity.amd(), np.int32)


def eliminate(pattern: Symmetric, order: Indices) -> Elimination:
    lower = permuted(pattern, order)
    parents, counts = np.full(order.size, -1, np.int32), np.zeros(order.size, np.int32)
    _walk_rows(lower.indptr, lower.indices, parents, counts, np.empty_like(counts))
    return Elimination(order, parents, counts)


def permuted(pattern: Symmetric, order: Indices) -> scipy.sparse.csr_array:
    """The lower triangle in the new order. Each entry holds its position in `pattern`."""
    rank = np.empty_like(order)
    rank[order] = np.arange(order.size)
    rows, columns = np.repeat(rank, np.diff(pattern.indptr)), rank[pattern.indices]
    places = np.maximum(rows, columns), np.minimum(rows, columns)
    positions = np.arange(rows.size, dtype=np.int32)
    return scipy.sparse.csr_array((positions, places), shape=(order.size, order.size))


@kernel
def _walk_rows(
    indptr: Indices, indices: Indices, parents: Indices, counts: Indices, seen_by: Indices
) -> None:
    """A row of L is the union of the tree's paths from the row's entries up to its diagonal."""
    for row in range(parents.size):
        seen_by[row] = row
        for k in range(indptr[row], indptr[row + 1]):
            column = indices[k]
            while seen_by[column] != row:
                seen_by[column] = row
                counts[column] += 1
                if parents[column] < 0:
                    parents[column] = row
                column = parents[column]
