"""A check of an answer that shares no code with adaptal's judge.

It is at least 100 times looser than the solvers, so what it refuses is plainly false.
"""

import numpy as np
from scipy.sparse import csr_array

import adaptal

LOOSE = 1e-3
# Moving x by this share of itself may explain a residual.
ROUNDING = 1e-7


def is_solution(problem: adaptal.Problem, x: np.ndarray, y: np.ndarray) -> bool:
    """Whether x is feasible, and (x, y) meets the first-order conditions."""
    sign = -1.0 if problem.maximize else 1.0
    c, gradient = problem.constraints(x), sign * problem.gradient(x)
    jacobian, hessian = csr_array(problem.jacobian(x)), csr_array(problem.hessian(x, y, sign))
    nearest = np.clip(c, problem.cl, problem.cu)
    row_slack = LOOSE * np.maximum(1, abs(nearest)) + ROUNDING * (abs(jacobian) @ abs(x))
    slack = LOOSE + ROUNDING * abs(x)
    inside = (problem.xl - slack <= x) & (x <= problem.xu + slack)
    if not (inside.all() and (abs(c - nearest) <= row_slack).all()):
        return False

    # A multiplier of a limit that is not reached balances nothing.
    to_limit = np.where(y > 0, problem.cu - c, c - problem.cl)
    idle = abs(y) * np.clip(to_limit - row_slack, 0, 1)
    residual = gradient + jacobian.T @ y
    to_bound = np.where(residual > 0, x - problem.xl, problem.xu - x)
    error = abs(residual) * np.clip(to_bound - slack, 0, 1) + abs(jacobian).T @ idle
    terms = abs(gradient) + abs(jacobian).T @ abs(y)
    curvature = np.nan_to_num(abs(hessian) @ abs(x))
    allowed = LOOSE * np.maximum(1, terms) + ROUNDING * curvature
    return bool((error <= allowed)[problem.xl < problem.xu].all())
