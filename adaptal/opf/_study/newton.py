"""Newton and Raphson's method for a problem with as many equations as free variables."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from ..._core.clock import solve_clock
from ..._problem.problem import Problem

# The matrix of a power flow has a symmetric pattern and a strong diagonal.
_SETTINGS = {"diag_pivot_thresh": 1e-3, "relax": 1, "panel_size": 1}


def newton(problem: Problem, tol: float, time_limit: float, most_steps: int) -> dict[str, Any]:
    """The function of a `Solver`. It returns the point with the least mismatch."""
    rows, columns = (
        np.flatnonzero(problem.cl == problem.cu),
        np.flatnonzero(problem.xl < problem.xu),
    )
    x, deadline = problem.x0.copy(), solve_clock() + time_limit
    best, least, steps = x, np.inf, 0
    while True:
        mismatch = problem.constraints(x) - problem.cl
        error = abs(mismatch[rows]).max(initial=0.0)
        at_rounding = least <= tol and not error < least / 2
        if error < least:
            best, least = x.copy(), error
        finished = error <= 0.01 * tol or at_rounding or not error < 1e10
        if finished or steps == most_steps or solve_clock() > deadline:
            break
        matrix = problem.jacobian(x)[rows][:, columns].tocsc()
        try:
            factors = splu(matrix, "NATURAL" if steps else "MMD_AT_PLUS_A", **_SETTINGS)
        except RuntimeError:  # It is singular.
            break
        x[columns] -= factors.solve(mismatch[rows])
        if not steps:  # Its order serves for every later step.
            order = np.argsort(factors.perm_c)
            rows, columns = rows[order], columns[order]
        steps += 1
    ended = {"status": "iteration_limit"} if steps == most_steps and least > tol else {}
    return {"x": best, "y": np.zeros(problem.m), "nit": steps, **ended}
