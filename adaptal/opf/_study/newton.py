"""Newton and Raphson's method for a problem with as many equations as free variables."""

from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from ..._core.clock import solve_clock
from ..._core.matrices import Vector
from ..._problem.problem import Problem

# The matrix of a power flow has a symmetric pattern and a strong diagonal.
_SETTINGS = {"diag_pivot_thresh": 1e-3, "relax": 1, "panel_size": 1}
_FAST, _NEAR = 0.01, 1e-2  # After such a fall of the mismatch, to this, the last factors will do.


def newton(problem: Problem, tol: float, time_limit: float, most_steps: int) -> dict[str, Any]:
    """The function of a `Solver`. It returns the point with the least mismatch."""
    x, deadline, system = problem.x0.copy(), solve_clock() + time_limit, _System(problem)
    best, least, steps = x, np.inf, 0
    while True:
        mismatch = problem.constraints(x) - problem.cl
        error = abs(mismatch[system.rows]).max(initial=0.0)
        at_rounding = least <= tol and not error < least / 2
        settled = steps > 0 and error <= min(_NEAR, _FAST * least)
        if error < least:
            best, least = x.copy(), error
        finished = error <= 0.3 * tol or at_rounding or not error < 1e10
        if finished or steps == most_steps or solve_clock() > deadline:
            break
        if not (settled or system.factor(problem.jacobian(x))):
            break
        x[system.columns] -= system.solve(mismatch)
        steps += 1
    ended = {"status": "iteration_limit"} if steps == most_steps and least > tol else {}
    return {"x": best, "y": np.zeros(problem.m), "nit": steps, **ended}


class _System:
    """The Jacobian's square part, whose pattern is fixed. Its first order of pivots is kept."""

    def __init__(self, problem: Problem) -> None:
        self.rows = np.flatnonzero(problem.cl == problem.cu)
        self.columns = np.flatnonzero(problem.xl < problem.xu)
        self._count = 0
        self._factors: Any = None

    def factor(self, jacobian: Any) -> bool:
        """False if it is singular."""
        if self._count == 1:
            order = np.argsort(self._factors.perm_c)
            self.rows, self.columns = self.rows[order], self.columns[order]
        if self._count <= 1:
            numbered = np.arange(1, jacobian.nnz + 1), jacobian.indices, jacobian.indptr
            self._places = csr_array(numbered, jacobian.shape)[self.rows][:, self.columns].tocsc()
        places, ordering = self._places, "NATURAL" if self._count else "MMD_AT_PLUS_A"
        entries = jacobian.data[places.data - 1], places.indices, places.indptr
        try:
            self._factors = splu(csc_array(entries, places.shape), ordering, **_SETTINGS)
        except RuntimeError:
            return False
        self._count += 1
        return True

    def solve(self, mismatch: Vector) -> Vector:
        return self._factors.solve(mismatch[self.rows])
