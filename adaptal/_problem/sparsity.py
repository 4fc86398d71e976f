"""Patterns of matrices, with their columns in groups that one difference can serve."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Indices, Vector


class Sparsity:
    """Where a matrix may be nonzero, with its columns in groups that share no row.

    One difference then serves a whole group (Curtis, Powell and Reid, 1974).
    """

    def __init__(self, name: str, given: Any, shape: tuple[int, int], symmetric: bool) -> None:
        try:
            matrix = given if scipy.sparse.issparse(given) else np.atleast_2d(given).astype(float)
            pattern = scipy.sparse.csc_array(matrix, copy=True)
        except (TypeError, ValueError) as error:
            raise TypeError(f"{name} must be an array or a sparse matrix") from error
        if pattern.shape != shape:
            raise ValueError(f"{name} has shape {pattern.shape}, expected {shape}")
        # A stored zero counts, so that a Jacobian at one point can serve as the pattern.
        pattern.data = np.ones(pattern.data.size)
        pattern.sum_duplicates()
        self.pattern = (pattern + pattern.T).tocsc() if symmetric else pattern
        self.columns = np.arange(shape[1]).repeat(np.diff(self.pattern.indptr))

    @cached_property
    def groups(self) -> list[np.ndarray]:
        """For each group, the positions of its entries in the pattern."""
        by_column, by_row = self.pattern, self.pattern.tocsr()
        arrays = (by_column.indptr, by_column.indices, by_row.indptr, by_row.indices)
        colours = _greedy_colours(*(array.astype(np.int32) for array in arrays))[self.columns]
        return np.split(np.argsort(colours, kind="stable"), np.bincount(colours).cumsum()[:-1])


def sparsity_of(
    name: str, given: Any, shape: tuple[int, int], symmetric: bool = False
) -> Sparsity | None:
    """The pattern that the user passed as the argument `name`, if any."""
    return None if given is None else Sparsity(name, given, shape, symmetric)


@kernel
def _greedy_colours(
    starts: Indices, rows: Indices, row_starts: Indices, columns: Indices
) -> np.ndarray:
    n = starts.size - 1
    colours, barred_for = np.full(n, n), np.full(n + 1, -1)
    for column in range(n):
        for row in rows[starts[column] : starts[column + 1]]:
            for neighbour in columns[row_starts[row] : row_starts[row + 1]]:
                barred_for[colours[neighbour]] = column
        colour = 0
        while barred_for[colour] == column:
            colour += 1
        colours[column] = colour
    return colours


class Entries:
    """The entries of a dense or sparse matrix as one vector, column by column."""

    def __init__(self, shape: tuple[int, int], sparsity: Sparsity | None) -> None:
        self.shape, self.sparsity = shape, sparsity
        if sparsity is None:
            self.columns, self.rows = np.indices(shape[::-1]).reshape(2, -1)
            groups = list(np.arange(self.rows.size).reshape(shape[::-1]))
        else:
            self.columns, self.rows = sparsity.columns, sparsity.pattern.indices
            groups = sparsity.groups
        self.groups = [group for group in groups if group.size]
        self._filled, self._starts = np.unique(self.columns, return_index=True)

    def matrix(self, data: Vector) -> Any:
        if self.sparsity is None:
            return np.ascontiguousarray(data.reshape(self.shape[::-1]).T)
        matrix = self.sparsity.pattern.copy()
        matrix.data = data
        return matrix

    def row_sums(self, data: Vector) -> Vector:
        return np.bincount(self.rows, data, self.shape[0]).astype(float)

    def least(self, data: Vector) -> Vector:
        """For each column, ignoring NaN; NaN if that leaves nothing."""
        return self._reduced(np.fmin, data)

    def most(self, data: Vector) -> Vector:
        """As `least`."""
        return self._reduced(np.fmax, data)

    def _reduced(self, operation: np.ufunc, data: Vector) -> Vector:
        reduced = np.full(self.shape[1], np.nan)
        reduced[self._filled] = operation.reduceat(data, self._starts)
        return reduced
