"""Functions whose linear parts stay in arrays, so that CasADi sees only the rest."""

from collections.abc import Mapping
from typing import Any

import casadi
import numpy as np

from ..._core.matrices import Sparse, Symmetric, Vector, row_of_entries, row_pointers, times
from ..._core.patterns import GrowingPattern, entries
from ..._problem.symbolic import CasadiFunctions
from .expressions import Expression


class SplitFunctions:
    """f(x) = costᵀx + `objective`, and c(x) = matrix·x + `rows`.

    `symbols` holds the variables of those expressions by their index in x.
    """

    def __init__(
        self,
        cost: Vector,
        objective: Expression,
        matrix: Any,
        rows: list[Expression],
        symbols: Mapping[int, casadi.SX],
    ) -> None:
        m, n = matrix.shape
        self._cost = cost
        self._constants = np.array([row if isinstance(row, float) else 0.0 for row in rows])
        self._rows = np.flatnonzero([not isinstance(row, float) for row in rows])
        symbols = symbols or {0: casadi.SX.sym("unused")}
        self._columns = np.array(sorted(symbols), np.int32)
        self._nonlinear = CasadiFunctions.differentiate(
            casadi.vcat([symbols[column] for column in self._columns.tolist()]),
            objective,
            casadi.vcat([rows[row] for row in self._rows]) if self._rows.size else None,
        )

        anywhere = np.zeros(self._columns.size)
        jacobian = self._nonlinear.derivatives(anywhere)[1]
        varying = self._rows[row_of_entries(jacobian)] * n + self._columns[jacobian.indices]
        constant, values = entries(matrix)
        positions = np.union1d(constant, varying)
        pattern = GrowingPattern(m, n)
        pattern.place(positions, np.zeros(positions.size))
        self._linear = Sparse(pattern.indptr, pattern.indices, pattern.place(constant, values), n)
        self._slots = np.searchsorted(positions, varying)

        hessian = self._nonlinear.hessian(anywhere, np.zeros(self._rows.size), 1.0)
        self._hessian_pattern = (
            row_pointers(self._columns[row_of_entries(hessian)], n),
            self._columns[hessian.indices],
        )

    def values(self, x: Vector) -> tuple[float, Vector]:
        f, nonlinear = self._nonlinear.values(x[self._columns])
        c = times(self._linear, x) + self._constants
        c[self._rows] += nonlinear
        return f + float(self._cost @ x), c

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        slope, jacobian = self._nonlinear.derivatives(x[self._columns])
        gradient, data = self._cost.copy(), self._linear.data.copy()
        gradient[self._columns] += slope
        data[self._slots] += jacobian.data
        return gradient, self._linear._replace(data=data)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        data = self._nonlinear.hessian(x[self._columns], y[self._rows], weight).data
        return Symmetric(*self._hessian_pattern, data)
