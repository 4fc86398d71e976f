"""The shape of L under a pivot order, found without any arithmetic on the matrix."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from .._core.jit import either_way, kernel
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


def eliminate(pattern: Symmetric, order: Indices) -> Elimination:
    indptr, indices, _ = permuted(pattern, ranks(order), order.size)
    parents, counts = np.full(order.size, -1, np.int32), np.zeros(order.size, np.int32)
    _walk_rows(indptr, indices, parents, counts, np.empty_like(counts))
    return Elimination(order, parents, counts)


def ranks(order: Indices) -> Indices:
    rank = np.empty_like(order)
    rank[order] = np.arange(order.size)
    return rank


@either_way
def place_of(value: int, ascending: np.ndarray, low: int, last: int) -> int:
    """The first from `low` on whose entry is not below the value, or else `last`."""
    while low < last:
        middle = (low + last) // 2
        low, last = (middle + 1, last) if ascending[middle] < value else (low, middle)
    return low


@kernel
def permuted(pattern: Symmetric, rank: Indices, size: int) -> tuple[Indices, Indices, Indices]:
    """The lower triangle by rows, with row i moved to `rank[i]`, and each entry's old position."""
    indptr, indices, _ = pattern
    starts = np.zeros(size + 2, np.int32)
    columns, positions = np.empty(indices.size, np.int32), np.empty(indices.size, np.int32)
    for row in range(rank.size):
        for k in range(indptr[row], indptr[row + 1]):
            starts[max(rank[row], rank[indices[k]]) + 2] += 1
    for row in range(size):
        starts[row + 2] += starts[row + 1]
    for row in range(rank.size):
        for k in range(indptr[row], indptr[row + 1]):
            one, other = rank[row], rank[indices[k]]
            place = starts[max(one, other) + 1]
            starts[max(one, other) + 1] = place + 1
            columns[place], positions[place] = min(one, other), k
    return starts[:-1], columns, positions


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
