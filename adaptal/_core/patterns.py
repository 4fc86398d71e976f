"""Users' matrices, whose nonzeros may move between calls, put on one growing pattern."""

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .matrices import Vector, row_pointers


class GrowingPattern:
    """The union of all patterns seen so far; it is replaced only when a new entry appears."""

    def __init__(self, rows: int, columns: int) -> None:
        self._rows, self._columns = rows, max(columns, 1)
        self._set(np.empty(0, np.int64))

    def _set(self, positions: NDArray[np.int64]) -> None:
        self._positions = positions
        self.indptr = row_pointers(positions // self._columns, self._rows)
        self.indices = (positions % self._columns).astype(np.int32)

    def place(self, positions: NDArray[np.int64], values: Vector) -> Vector:
        """The data array for entries at the given sorted row-major positions."""
        if np.array_equal(positions, self._positions):
            return values
        slots = np.searchsorted(self._positions, positions)
        outside = slots.size and slots[-1] == self._positions.size
        if outside or not np.array_equal(self._positions[slots], positions):
            self._set(np.union1d(self._positions, positions))
            slots = np.searchsorted(self._positions, positions)
        data = np.zeros(self._positions.size)
        data[slots] = values
        return data


def entries(matrix: Any) -> tuple[NDArray[np.int64], Vector]:
    """Sorted row-major positions, and copies of the values, of a dense or sparse matrix."""
    if not scipy.sparse.issparse(matrix):
        flat = matrix.ravel()
        positions = np.flatnonzero(flat)
        return positions, flat[positions]
    matrix = matrix.tocsr()
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    rows = np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr))
    return rows * matrix.shape[1] + matrix.indices, np.array(matrix.data, dtype=float)
