"""A model's functions and derivatives: gather each term's variables, evaluate, add into place."""

from collections.abc import Sequence
from threading import Lock
from typing import Any

import casadi
import numpy as np

from adaptal._core.matrices import Indices, Sparse, Symmetric, Vector, row_pointers

from ._terms import Index, Term


class _Sweep:
    """One function for each term, run at all its places; the outputs lie end to end.

    The functions take the variables, the data and, if `rows` are given, those rows' multipliers.
    """

    def __init__(
        self,
        functions: Sequence[casadi.Function],
        terms: Sequence[Term],
        rows: Sequence[Index] | None = None,
    ) -> None:
        sizes = [f.nnz_out(0) * len(t.variables) for f, t in zip(functions, terms, strict=True)]
        self._outputs = np.zeros(sum(sizes))
        self._runs: list[tuple[Any, Any]] = []
        self._variables: list[tuple[Index, Vector]] = []
        self._multipliers: list[tuple[Index, Vector]] = []
        for k, output in enumerate(np.split(self._outputs, np.cumsum(sizes))[:-1]):
            if not output.size:
                continue
            term = terms[k]
            inputs = [_gathered(self._variables, term.variables), term.data.ravel()]
            if rows is not None:
                inputs.append(_gathered(self._multipliers, rows[k]))
            buffer, run = functions[k].map(len(term.variables)).buffer()
            for i, array in enumerate(inputs):
                buffer.set_arg(i, array.data)
            buffer.set_res(0, output.data)
            # CasADi holds bare pointers, so the buffer and its arrays must stay alive.
            self._runs.append((run, (buffer, inputs)))

    def __call__(self, x: Vector, multipliers: Vector | None = None) -> Vector:
        """The outputs, valid until the next call."""
        for source, gathers in ((x, self._variables), (multipliers, self._multipliers)):
            if source is not None:
                for positions, array in gathers:
                    # The positions are valid; any other mode would copy through a temporary.
                    source.take(positions, out=array, mode="clip")
        for run, _ in self._runs:
            run()
        return self._outputs


def _gathered(gathers: list[tuple[Index, Vector]], positions: Index) -> Vector:
    array = np.zeros(positions.size)
    gathers.append((positions.ravel(), array))
    return array


class AssembledFunctions:
    """f and c as sums of terms. `rows[k]` says where the values of `terms[k]` go; row m is f."""

    def __init__(self, n: int, m: int, terms: Sequence[Term], rows: Sequence[Index]) -> None:
        self._definition = (n, m, terms, rows)
        self._n, self._m = n, m
        self._lock = Lock()
        self._values = _Sweep([term.formula for term in terms], terms)
        self._value_slots = _joined(rows)
        self._prepare_first_derivatives(terms, rows)
        self._prepare_second_derivatives(terms, rows)

    def _prepare_first_derivatives(self, terms: Sequence[Term], rows: Sequence[Index]) -> None:
        functions = [term.first_derivatives() for term in terms]
        self._first = _Sweep(functions, terms)
        row, column = _entries(functions, rows, [term.variables for term in terms])
        in_jacobian = row < self._m
        self._jacobian_pattern, slots = _pattern(
            row[in_jacobian], column[in_jacobian], self._m, self._n
        )
        # The dense gradient comes first, then the Jacobian's entries.
        self._first_slots = column
        self._first_slots[in_jacobian] = self._n + slots

    def _prepare_second_derivatives(self, terms: Sequence[Term], rows: Sequence[Index]) -> None:
        functions = [term.second_derivatives() for term in terms]
        self._second = _Sweep(functions, terms, rows)
        variables = [term.variables for term in terms]
        row, column = _entries(functions, variables, variables)
        self._hessian_pattern, self._second_slots = _pattern(
            np.maximum(row, column), np.minimum(row, column), self._n, self._n
        )
        # Where a formula gets one variable twice, both of its mixed derivatives meet the diagonal.
        mixed = [
            np.tile(np.not_equal(*function.sparsity_out(0).get_triplet()), len(places))
            for function, places in zip(functions, variables, strict=True)
        ]
        self._doubled = np.flatnonzero(np.concatenate(mixed) & (row == column))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._definition

    def values(self, x: Vector) -> tuple[float, Vector]:
        with self._lock:
            sums = _sums(self._value_slots, self._values(x), self._m + 1)
        return float(sums[-1]), sums[:-1]

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        indptr, indices = self._jacobian_pattern
        with self._lock:
            sums = _sums(self._first_slots, self._first(x), self._n + indices.size)
        return sums[: self._n], Sparse(indptr, indices, sums[self._n :], self._n)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        indptr, indices = self._hessian_pattern
        with self._lock:
            entries = self._second(x, np.append(y, weight))
            entries[self._doubled] *= 2
            return Symmetric(indptr, indices, _sums(self._second_slots, entries, indices.size))


def _joined(arrays: Sequence[Index]) -> Index:
    return np.concatenate([array.ravel() for array in arrays])


def _entries(
    functions: Sequence[casadi.Function], rows: Sequence[Index], columns: Sequence[Index]
) -> tuple[Index, Index]:
    """The row and the column, in the whole model, of each output of a sweep."""
    local = [function.sparsity_out(0).get_triplet() for function in functions]
    return (
        _joined([table[:, i] for table, (i, _) in zip(rows, local, strict=True)]),
        _joined([table[:, j] for table, (_, j) in zip(columns, local, strict=True)]),
    )


def _pattern(
    row: Index, column: Index, height: int, width: int
) -> tuple[tuple[Indices, Indices], Index]:
    """Compressed rows that hold all the entries, and the slot of each entry in them."""
    positions, slots = np.unique(row * width + column, return_inverse=True)
    return (row_pointers(positions // width, height), (positions % width).astype(np.int32)), slots


def _sums(slots: Index, entries: Vector, size: int) -> Vector:
    return np.bincount(slots, entries, size).astype(np.float64, copy=False)
