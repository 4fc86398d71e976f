import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from adaptal._core.rules import Rules
from adaptal._steps.box_qp import BoxSolver
from adaptal._steps.quadratic import Quadratic
from tests.matrices import operator, sparse, symmetric

SOLVERS = {
    "published CG": ("cg", True, False),
    "published CG on operators": ("cg", True, True),
    "projected CG": ("cg", False, False),
    "projected CG on operators": ("cg", False, True),
    "factorization": ("factorization", False, False),
}


PRECONDITIONERS = st.sampled_from(["none", "diagonal", "band"])


def minimize(solver, preconditioner, gradient, hessian, jacobian, lower, upper):
    step, as_published, matrix_free = SOLVERS[solver]
    forms = (operator, operator) if matrix_free else (symmetric, sparse)
    model = Quadratic(gradient, forms[0](hessian), 1.0, forms[1](jacobian))
    box_solver = BoxSolver(step, "auto", False, Rules(), as_published)
    box_solver.preconditioner = preconditioner
    return box_solver.improve(model, np.zeros(gradient.size), lower, upper, 10.0, 1e-10)


@pytest.mark.parametrize("solver", SOLVERS)
@given(seed=st.integers(0, 10**6), preconditioner=PRECONDITIONERS)
def test_a_convex_model_gets_the_minimizer_of_bounded_least_squares(solver, preconditioner, seed):
    random = np.random.default_rng(seed)
    root, jacobian, target = random.normal(size=(12, 8)), random.normal(size=(3, 8)), np.ones(15)
    lower, upper = -random.uniform(0.05, 0.5, 8), random.uniform(0.05, 0.5, 8)
    stacked = np.vstack([root, jacobian])
    expected = lsq_linear(stacked, target, (lower, upper), method="bvls", tol=1e-14).x
    step = minimize(
        solver, preconditioner, -stacked.T @ target, root.T @ root, jacobian, lower, upper
    )
    assert step == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
@given(seed=st.integers(0, 10**6), preconditioner=PRECONDITIONERS)
def test_any_model_is_lowered_within_the_box(solver, preconditioner, seed):
    random = np.random.default_rng(seed)
    hessian, jacobian = random.normal(size=(6, 6)), random.normal(size=(2, 6))
    hessian += hessian.T
    gradient, lower, upper = random.normal(size=6), -random.choice([0, 1.0], 6), np.full(6, np.inf)
    step = minimize(solver, preconditioner, gradient, hessian, jacobian, lower, upper)
    assert (lower <= step).all() and (step <= 10).all()
    assert gradient @ step + 0.5 * step @ (hessian + jacobian.T @ jacobian) @ step <= 0
