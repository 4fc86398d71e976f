"""A pivot order for a saddle-point matrix, with little fill and few tiny pivots.

A constraint's own diagonal is almost 0, so it is a poor pivot until one of its variables is gone.
A row whose variables are all neighbours of one of them, its host, follows that one at little cost
in fill. Such rows, and all that can go first without any fill, are hidden from minimum degree.
"""

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Indices, Mask, Symmetric, Vector
from .elimination import adjacency, place_of
from .sparse_ldl import SparseLdl

_FEW_ENTRIES = 20_000
_LONGEST_CLIQUE = 16
_FIRST = -1


def pivot_order(pattern: Symmetric, n: int) -> Indices:
    """For a matrix whose first n rows belong to variables."""
    indptr, indices, _ = pattern
    size, hessian = indptr.size - 1, indices[: indptr[n]]
    degrees = np.bincount(hessian, minlength=n) + np.diff(indptr[: n + 1]) - 2
    # Such as a slack, which is in one row and in no product with another variable.
    private = (degrees == 0) & (np.bincount(indices[indptr[n] :], minlength=n)[:n] <= 1)
    hosts, nodes = np.arange(size), np.arange(size)
    hosts[:n][private] = _FIRST
    _find_hosts(pattern, n, private, degrees, hosts)
    kept = hosts == nodes
    turns = np.zeros(size + 1, np.int64)  # The last is that of `_FIRST`.
    if kept.any():
        starts, columns, data, marks = _among(pattern, kept)
        order = _minimum_degree(Symmetric(starts, columns, data))
        # Variables with the same neighbours take one turn, so that all precede their rows.
        turns[nodes[kept][order]] = np.cumsum(np.diff(marks[order], prepend=0) != 0)
    return np.argsort(turns[hosts], kind="stable").astype(np.int32)


@kernel
def _among(pattern: Symmetric, kept: Mask) -> tuple[Indices, Indices, Vector, Vector]:
    """The kept rows and columns, and a mark of each one's neighbours, itself included."""
    (indptr, indices, data), number = pattern, np.empty(kept.size, np.int32)
    starts, columns = np.zeros(kept.size + 1, np.int32), np.empty(indices.size, np.int32)
    marks, count, end = np.zeros(kept.size), 0, 0
    for row in range(kept.size):
        number[row] = count
        for k in range(indptr[row], indptr[row + 1] if kept[row] else 0):
            if kept[indices[k]]:
                column = columns[end] = number[indices[k]]
                marks[count] += np.sqrt(column + 2)
                marks[column] += np.sqrt(count + 2) * (column != count)
                end += 1
        count += kept[row]
        starts[count] = end
    return starts[: count + 1], columns[:end], data[:end], marks[:count]


def _minimum_degree(pattern: Symmetric) -> Indices:
    """The approximate one, which puts dense rows last."""
    if pattern.indices.size <= _FEW_ENTRIES:  # qdldl is sooner, but orders only by factorizing.
        return SparseLdl(pattern, 0).order()
    import casadi

    # The diagonal must stay: CasADi's AMD works in its space, and overruns its memory without it.
    full = adjacency(pattern)
    sparsity = casadi.Sparsity(*full.shape, full.indptr.tolist(), full.indices.tolist())
    return np.array(sparsity.amd(), np.int32)


@kernel
def _find_hosts(
    pattern: Symmetric, n: int, private: Mask, degrees: np.ndarray, hosts: np.ndarray
) -> None:
    """`degrees` counts a variable's neighbours in the Hessian. Each hosts one row at most."""
    indptr, indices, _ = pattern
    taken = private.copy()
    for row in range(n, hosts.size):
        start, end = indptr[row], indptr[row + 1] - 1
        shared, host = 0, -1
        for k in range(start, end):
            variable = indices[k]
            shared += not private[variable]
            better = not taken[variable] and (host < 0 or degrees[variable] < degrees[host])
            if better and _meets_all(pattern, variable, start, end, private):
                host = variable
        first = shared < end - start and shared <= _LONGEST_CLIQUE
        for k in range(start, end if first else start):
            if not (private[indices[k]] or _meets_all(pattern, indices[k], start, k, private)):
                first = False
        # A row that could go first takes a host only if that costs no fill either.
        if host >= 0 and shared > 1 and not (first and degrees[host] >= shared):
            hosts[row], taken[host] = host, True
        elif first:
            hosts[row] = _FIRST


@either_way
def _meets_all(pattern: Symmetric, variable: int, start: int, end: int, private: Mask) -> bool:
    """Whether it shares an entry with each of `indices[start:end]` that is not private."""
    indptr, indices, _ = pattern
    for k in range(start, end):
        if not private[indices[k]]:
            row, column = max(variable, indices[k]), min(variable, indices[k])
            if indices[place_of(column, indices, indptr[row], indptr[row + 1] - 1)] != column:
                return False
    return True
