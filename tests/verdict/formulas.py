"""The certificate as the manual states it, with dense arrays."""

import numpy as np

THETA, KAPPA = 1e-3, 100


def dense(matrix):
    return matrix.toarray() if hasattr(matrix, "toarray") else np.asarray(matrix)


@np.errstate(all="ignore")
def by_the_manual(problem, x, y):
    """The least tol for (1), and that for (2) and (3)."""
    sign = -1.0 if problem.maximize else 1.0
    c, g = problem.constraints(x), sign * problem.gradient(x)
    jacobian, hessian = dense(problem.jacobian(x)), dense(problem.hessian(x, y, sign))
    b = np.clip(c, problem.cl, problem.cu)
    terms = abs(b) + abs(jacobian) @ abs(x)
    primal = abs(c - b) / np.maximum(np.clip(abs(b), 1, 1 / THETA), THETA * terms)

    free, r = problem.xl < problem.xu, g + jacobian.T @ y
    largest = abs(g[free]).max(initial=0)
    first_order = np.minimum(abs(g) + abs(jacobian).T @ abs(y), largest)
    floor = np.clip(THETA**2 * min(largest, abs(y).max(initial=0)), 1, KAPPA)
    d_scale = np.maximum(floor, np.maximum(first_order, THETA * abs(hessian) @ abs(x)))
    e_scale = np.maximum(d_scale, np.minimum(KAPPA * d_scale, largest))
    d = np.where(r > 0, x - problem.xl, problem.xu - x)
    dual = np.fmin.reduce([abs(r) / d_scale, abs(r) * d / e_scale, d / (THETA * abs(x))])

    step = (abs(jacobian) * np.maximum(1, THETA * abs(x))).max(axis=1, initial=0)
    reach = np.maximum(np.maximum(1, THETA * abs(b)), step)
    delta = np.minimum(1, np.where(y > 0, problem.cu - b, b - problem.cl) / reach)
    misplaced = abs(jacobian).T @ (abs(y) * delta) / e_scale
    return primal.max(initial=0), np.maximum(dual, misplaced)[free].max(initial=0)
