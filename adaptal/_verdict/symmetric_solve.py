"""The judge's own linear systems, apart from the factorizations whose results it checks."""

from typing import Any

import numpy as np
import qdldl
import scipy.sparse
from scipy.sparse.linalg import splu

from .._core.matrices import Vector

# Beyond this size pivoting fills in too much, and a floor on the lower block replaces it.
_LARGEST_PIVOTED, _FLOOR = 2000, 1e-10
_FILLED = 0.1  # From this share of entries on, LAPACK is much the quicker.


def solve_saddle(top: Any, rows: Any, bottom: Vector, side: Vector) -> Vector:
    """With the matrix [top, rowsᵀ; rows, −diag(bottom)]. NaN if it is singular."""

    def matrix(diagonal: Vector) -> Any:
        blocks = [[top, rows.T], [rows, scipy.sparse.diags_array(-diagonal)]]
        return scipy.sparse.block_array(blocks, format="csc")

    exact = matrix(bottom)
    try:
        if side.size > _LARGEST_PIVOTED and exact.nnz > _FILLED * side.size**2:
            return np.linalg.solve(exact.toarray(), side)
        if side.size <= _LARGEST_PIVOTED:
            return splu(exact).solve(side)
        solve = qdldl.Solver(scipy.sparse.csc_matrix(matrix(np.maximum(bottom, _FLOOR)))).solve
    except (RuntimeError, ValueError):
        return np.full(side.size, np.nan)
    solution = solve(side)
    return solution + solve(side - exact @ solution)
