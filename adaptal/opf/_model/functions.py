"""The functions of a power flow model, evaluated into fixed sparsity patterns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core.matrices import Indices, Sparse, Symmetric, Vector, row_pointers
from .branches import Flows, add_flow_hessian, add_flow_jacobian, add_flow_values
from .monomials import Monomials, add_monomials


class OpfFunctions:
    """f = Σ cost terms; c = constants + Σ terms + branch flows (which a DC model lacks)."""

    def __init__(
        self, n: int, cost: Monomials, constants: Vector, terms: Monomials, flows: Flows | None
    ) -> None:
        self._n, self._cost, self._constants = n, cost, constants
        self._terms, self._flows = terms, flows
        slopes = cost.derivative()
        self._cost_slopes = slopes._replace(targets=slopes.columns)
        self._place_jacobian()
        self._place_hessian()
        self._compile()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._compile()

    def _compile(self) -> None:
        """Compile or load the kernels now, so that no solve is charged for it."""
        x = np.ones(self._n)
        self.derivatives(x)
        self.hessian(x, self.values(x)[1], 1.0)

    def _place_jacobian(self) -> None:
        slopes = self._terms.derivative()
        entries = [(slopes.targets, slopes.columns)]
        if self._flows is not None:
            entries.append((self._flows.rows[:, :, None], self._flows.columns[:, None, :]))
        self._jacobian_pattern, slots = _pattern(self._constants.size, self._n, entries)
        self._jacobian_slots = slots[-1]
        slopes = slopes._replace(targets=slots[0].astype(np.int32))
        self._slopes = slopes.where(slopes.powers > 0)
        self._constant_slopes = np.zeros(self._jacobian_pattern[1].size)
        add_monomials(slopes, np.zeros(self._n), self._constant_slopes)

    def _place_hessian(self) -> None:
        cost, terms = self._cost_slopes.derivative(), self._terms.derivative().derivative()
        entries = [(cost.columns, cost.columns), (terms.columns, terms.columns)]
        if self._flows is not None:
            first, second = (self._flows.columns[:, index] for index in np.tril_indices(4))
            entries.append((np.maximum(first, second), np.minimum(first, second)))
        self._hessian_pattern, slots = _pattern(self._n, self._n, entries)
        self._hessian_slots = slots[-1]
        self._cost_bends = cost._replace(targets=slots[0].astype(np.int32))
        self._bends = terms._replace(targets=slots[1].astype(np.int32))
        self._bent_rows = terms.targets

    def values(self, x: Vector) -> tuple[float, Vector]:
        cost, c = np.zeros(1), self._constants.copy()
        add_monomials(self._cost, x, cost)
        add_monomials(self._terms, x, c)
        if self._flows is not None:
            add_flow_values(self._flows, x, c)
        return float(cost[0]), c

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        gradient, data = np.zeros(self._n), self._constant_slopes.copy()
        add_monomials(self._cost_slopes, x, gradient)
        add_monomials(self._slopes, x, data)
        if self._flows is not None:
            add_flow_jacobian(self._flows, x, self._jacobian_slots, data)
        return gradient, Sparse(*self._jacobian_pattern, data, self._n)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        data = np.zeros(self._hessian_pattern[1].size)
        for terms, weights in ((self._cost_bends, weight), (self._bends, y[self._bent_rows])):
            add_monomials(Monomials(*terms[:3], terms.coefficients * weights), x, data)
        if self._flows is not None:
            add_flow_hessian(self._flows, x, y, self._hessian_slots, data)
        return Symmetric(*self._hessian_pattern, data)


def _pattern(
    m: int, n: int, entries: list[tuple[Indices, Indices]]
) -> tuple[tuple[Indices, Indices], list[NDArray[np.uint32]]]:
    """Compressed rows for groups of (rows, columns), and each entry's place in the data.

    Entries in row −1 are left out.
    """
    groups = [rows.astype(np.int64) * n + columns for rows, columns in entries]
    wanted = np.sort(np.concatenate([group[group >= 0] for group in groups]))
    positions = wanted[np.diff(wanted, prepend=-1) > 0]
    slots = [np.searchsorted(positions, group).astype(np.uint32, order="C") for group in groups]
    return (row_pointers(positions // n, m), (positions % n).astype(np.int32)), slots
