"""The chain rule through sums, as recipes for the rows of one sparse stack.

With P the partial slopes of each quantity by the variables and the sums, its total slopes are
Dₖ = Σⱼ Pₖⱼ Dⱼ. With B the terms' Hessians, weighted by the multipliers that P carries back, the
rows Mⱼ = Σᵢ Bⱼᵢ Dᵢ + Σₖ Pₖⱼ Mₖ of the variables are the Hessian: forward over reverse mode, on
sparse vectors. The stack holds D, then M for the sums from the last, then M for the variables.
"""

from typing import Any

import numpy as np
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Indices
from .formula import Index, Term

Pattern = tuple[Indices, Indices]


def recipes(n: int, top: int, slopes: Pattern, bends: Pattern) -> tuple[Any, ...]:
    """For `machine`, in which the entries of B follow those of P. The sums end at `top`."""
    size = slopes[0].size - 1
    (row, column), (first, second) = (
        (np.arange(indptr.size - 1).repeat(np.diff(indptr)), indices)
        for indptr, indices in (slopes, bends)
    )
    in_m = size + np.r_[top - n : top, top - n - 1 : -1 : -1]
    of_p, of_b = np.arange(row.size), row.size + np.arange(first.size)
    inner, mirrored = row < top, (first >= n) & (first != second)
    parts = [
        (row, column, of_p),
        (in_m[first], second, of_b),
        (in_m[second[mirrored]], first[mirrored], of_b[mirrored]),
        (in_m[column[inner]], in_m[row[inner]], of_p[inner]),
    ]
    targets, sources, factors = map(np.concatenate, zip(*parts, strict=True))
    begins, sources, factors = _by_rows(targets, sources, factors, size + top)
    limits = np.r_[np.full(size + top - n, n), :n].astype(np.int32)
    starts, columns = _unions(begins, sources, limits, n)
    stack = scipy.sparse.csr_array((np.empty(columns.size, bool), columns, starts), (size + top, n))
    stack.sort_indices()
    return begins, sources, factors, limits, starts, stack.indices.astype(np.int32)


def _by_rows(rows: Any, columns: Any, values: Any, size: int) -> tuple[Indices, Indices, Indices]:
    matrix = scipy.sparse.csr_array((values, (rows, columns)), (size, size))
    indptr, indices, data = (
        part.astype(np.int32) for part in (matrix.indptr, matrix.indices, matrix.data)
    )
    return indptr, indices, data


@kernel
def _unions(begins: Indices, sources: Indices, limits: Indices, n: int) -> tuple[Index, Indices]:
    starts, seen_by = np.zeros(limits.size + 1, np.int64), np.zeros(n, np.int64)
    columns, size = np.empty(2 * n + sources.size, np.int32), 0
    for row in range(limits.size):
        if size + n > columns.size:
            before, columns = columns, np.empty(2 * columns.size, np.int32)
            for k in range(size):
                columns[k] = before[k]
        if row < n:
            columns[size], size = row, size + 1
        for part in range(begins[row], begins[row + 1]):
            for k in range(starts[sources[part]], starts[sources[part] + 1]):
                column = columns[k]
                if column <= limits[row] and seen_by[column] != row:
                    seen_by[column], columns[size], size = row, column, size + 1
        starts[row + 1] = size
    return starts, columns[:size]


def depths(terms: list[Term], n: int, top: int) -> list[Index]:
    """For each place of each term, how many sums in a row must be complete before it can run."""
    pairs = [np.empty((2, 0), np.intp)]
    for term in terms:
        rows, inputs = np.broadcast_arrays(term.rows[:, :, None], term.variables[:, None, :])
        nested = (rows < top) & (inputs >= n)
        pairs.append(np.array([rows[nested], inputs[nested]]))
    rows, inputs = np.hstack(pairs)
    if (inputs >= rows).any():
        raise ValueError("a sum may depend only on sums that were made before it")
    depth, order = (np.arange(top) >= n).astype(np.intp), np.argsort(rows, kind="stable")
    _deepen(depth, rows[order], inputs[order])
    return [depth[term.variables].max(axis=1, initial=0) for term in terms]


@kernel
def _deepen(depth: Index, rows: Index, inputs: Index) -> None:
    for k in range(rows.size):
        depth[rows[k]] = max(depth[rows[k]], depth[inputs[k]] + 1)
