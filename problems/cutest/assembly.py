"""The chain rule through the groups, as products with constant sparse matrices.

Only elements and group functions are ever differentiated, so neither a dense row nor a large size
makes this slow. The symbols are those of `structure`, and T = ∂t/∂x. With μ = Sᵀ(weight, y):

    (∇f, Jᵀ) = Tᵀ diag(φ′) Sᵀ,     Hessian = Σⱼ (Wᵀ(μφ′))ⱼ ∇²eⱼ + Tᵀ diag(μφ″) T + weight·Q.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import casadi
import numpy as np
import scipy.sparse
from casadi import MX

from .structure import Family, Integers, Structure


class Layout(NamedTuple):
    """The derivatives that each member of a family supplies, as positions among its inputs."""

    family: Family
    gradient: Integers
    rows: Integers  # With `columns`, the Hessian's upper triangle.
    columns: Integers


def stacked(parts: Iterable[Any]) -> MX:
    """The entries of all the parts, column after column, in one column."""
    return casadi.vertcat(MX(0, 1), *map(casadi.vec, parts))


def gather(vector: MX, indices: Integers) -> MX:
    return casadi.vec(vector.nz[indices.ravel().tolist()]) if indices.size else MX(0, 1)


def _joined(arrays: Iterable[Integers]) -> Integers:
    return np.concatenate([np.empty(0, np.int64), *(array.ravel() for array in arrays)])


def _constant(matrix: Any) -> casadi.DM:
    matrix = scipy.sparse.csc_array(matrix)
    matrix.sum_duplicates()
    pattern = casadi.Sparsity(*matrix.shape, matrix.indptr.tolist(), matrix.indices.tolist())
    return casadi.DM(pattern, casadi.DM(matrix.data.tolist()))


def _times(matrix: Any, vector: MX) -> MX:
    if not matrix.nnz:
        return MX.zeros(matrix.shape[0])
    return casadi.densify(casadi.mtimes(_constant(matrix), vector))


def _scattered(shape: tuple[int, int], rows: Any, columns: Any, factors: Any, entries: MX) -> MX:
    """The matrix that has entries[j] · factors[k, j] added at (rows[k], columns[k]), for all k."""
    positions, slots = np.unique(columns * shape[0] + rows, return_inverse=True)
    if not positions.size:
        return MX(*shape)
    pointers = np.searchsorted(positions, np.arange(shape[1] + 1) * shape[0])
    pattern = casadi.Sparsity(*shape, pointers.tolist(), (positions % shape[0]).tolist())
    ones = np.ones(slots.size), (slots, np.arange(slots.size))
    return casadi.sparsity_cast(_times(scipy.sparse.csr_array(ones) @ factors, entries), pattern)


class Assembly:
    """Its arguments are columns stacked from the layouts, family by family, member by member.

    Of the elements: `values`, `gradients`, `hessians`. Of the groups: `phi`, `slopes`, `bends`.
    """

    def __init__(self, structure: Structure, elements: list[Layout], groups: list[Layout]) -> None:
        self._structure, self._elements, self._groups = structure, elements, groups
        self._count, self._n = structure.linear.shape
        self._nonlinear = _joined(layout.family.members for layout in groups)
        self._identity = np.setdiff1d(np.arange(self._count), self._nonlinear)

    def arguments(self, x: MX, values: MX) -> MX:
        """t, the arguments of all the groups."""
        structure = self._structure
        weights = structure.weights[:, _joined(layout.family.members for layout in self._elements)]
        return _times(structure.linear, x) - structure.constants + _times(weights, values)

    def values(self, x: MX, t: MX, phi: MX) -> list[MX]:
        """f and c."""
        structure = self._structure
        outputs = structure.outputs[:, np.append(self._nonlinear, self._identity)]
        both = _times(outputs, stacked([phi, gather(t, self._identity)]))
        f = both[0]
        if structure.quadratic.nnz:
            f += casadi.dot(x, _times(structure.quadratic / 2, x))
        return [f, gather(both, np.arange(1, both.numel()))]

    def derivatives(self, x: MX, gradients: MX, slopes: MX) -> list[MX]:
        """∇f and Jᵀ."""
        outputs = self._structure.outputs
        both = self._combined_gradients(outputs @ self._selection(self._identity, True), gradients)
        sloped = _joined(one.family.members for one in self._groups if one.gradient.size)
        if sloped.size:
            inner = self._combined_gradients(self._selection(sloped), gradients)
            both += casadi.mtimes(_columns_scaled(inner, slopes), _constant(outputs[:, sloped].T))
        gradient = casadi.densify(both[:, 0]) + _times(self._structure.quadratic, x)
        return [gradient, both[:, 1:] if both.shape[1] > 1 else MX(self._n, 0)]

    def hessian(
        self, y: MX, weight: MX, gradients: MX, hessians: MX, slopes: MX, bends: MX
    ) -> list[MX]:
        """The upper triangle of ∇²(weight·f + yᵀc)."""
        structure, multipliers = self._structure, stacked([weight, y])
        outputs, weights = structure.outputs, structure.weights
        owners = _joined(one.family.members.repeat(one.rows.size) for one in self._elements)
        direct = outputs[:, self._identity] @ weights[self._identity]
        factors = _times(direct.T, multipliers)
        sloped = _joined(one.family.members for one in self._groups if one.gradient.size)
        if sloped.size:
            factors += _times(weights[sloped].T, _times(outputs[:, sloped].T, multipliers) * slopes)
        total = self._element_hessians(gather(factors, owners) * hessians)
        bent = _joined(one.family.members for one in self._groups if one.rows.size)
        if bent.size:
            inner = self._combined_gradients(self._selection(bent), gradients)
            scaled = _columns_scaled(inner, _times(outputs[:, bent].T, multipliers) * bends)
            total += casadi.triu(casadi.mtimes(scaled, inner.T))
        if structure.quadratic.nnz:
            total += weight * _constant(scipy.sparse.triu(structure.quadratic))
        return [total]

    def _selection(self, groups: Integers, in_place: bool = False) -> Any:
        """The matrix that picks out `groups`, or with `in_place` one that zeroes all others."""
        rows = groups if in_place else np.arange(groups.size)
        shape = self._count if in_place else groups.size, self._count
        return scipy.sparse.csr_array((np.ones(groups.size), (rows, groups)), shape)

    def _combined_gradients(self, combination: Any, gradients: MX) -> MX:
        """(combination · T)ᵀ."""
        layouts = self._elements
        owners = _joined(one.family.members.repeat(one.gradient.size) for one in layouts)
        variables = _joined(one.family.inputs[:, one.gradient] for one in layouts)
        uses = (combination @ self._structure.weights)[:, owners].tocoo()
        linear = (combination @ self._structure.linear).tocoo()
        # The linear coefficients ride along as factors of one more entry, which is always 1.
        entries = np.append(uses.col, np.full(linear.nnz, owners.size))
        factors = scipy.sparse.csr_array(
            (np.append(uses.data, linear.data), (np.arange(entries.size), entries)),
            (entries.size, owners.size + 1),
        )
        rows, columns = _joined([variables[uses.col], linear.col]), _joined([uses.row, linear.row])
        shape = self._n, combination.shape[0]
        return _scattered(shape, rows, columns, factors, stacked([gradients, MX(1)]))

    def _element_hessians(self, entries: MX) -> MX:
        layouts = self._elements
        first = _joined(one.family.inputs[:, one.rows] for one in layouts)
        second = _joined(one.family.inputs[:, one.columns] for one in layouts)
        mixed = _joined(
            np.tile(one.rows != one.columns, one.family.members.size) for one in layouts
        )
        # Where one variable fills two of an element's inputs, both triangles meet on the diagonal.
        factors = scipy.sparse.diags_array(1.0 + mixed * (first == second)) if first.size else None
        rows, columns = np.minimum(first, second), np.maximum(first, second)
        return _scattered((self._n, self._n), rows, columns, factors, entries)


def _columns_scaled(matrix: MX, scales: MX) -> MX:
    return casadi.mtimes(matrix, casadi.diag(scales))
