import casadi
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse.linalg import aslinearoperator

import adaptal
import adaptal.opf
from adaptal import Problem, Status, solve
from tests.examples import HS71_F, as_callbacks, hs71, planted_qp, random_nonconvex, symbolic
from tests.matrices import BACKENDS


def linear(costs, rows, **bounds):
    n = len(costs)
    return Problem(
        lambda x: costs @ x,
        np.zeros(n),
        gradient=lambda x: costs,
        constraints=lambda x: rows @ x,
        jacobian=lambda x: rows,
        hessian=lambda x, y, weight: scipy.sparse.csr_array((n, n)),
        **bounds,
    )


@pytest.mark.parametrize("factorization", BACKENDS)
@given(seed=st.integers(0, 10**6), steering=st.booleans())
def test_planted_solutions(factorization, seed, steering):
    problem, x, _ = planted_qp(seed)
    result = solve(problem, "barrier-al", factorization=factorization, steering=steering)
    assert result.success and result.fun == pytest.approx(problem.objective(x), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("factorization", ["dense", "qdldl"])
@given(seed=st.integers(0, 10**6))
def test_verdicts_on_random_linear_programs_are_those_of_highs(factorization, seed):
    random = np.random.default_rng(seed)
    rows, costs, limits = random.normal(size=(6, 4)), random.normal(size=4), random.normal(size=6)
    expected = linprog(costs, rows, limits + 0.7, bounds=(0, None), options={"presolve": False})
    problem = linear(costs, rows, xl=0, cu=limits + 0.7)
    result = solve(problem, "barrier-al", factorization=factorization)
    assert (
        result.status
        == {0: Status.optimal, 2: Status.infeasible, 3: Status.unbounded}[expected.status]
    )
    if result.success:
        assert result.fun == pytest.approx(expected.fun, rel=1e-6, abs=1e-6)


@given(st.integers(0, 10**6))
def test_nonconvex_problems_end_in_a_true_verdict(seed):
    problem = random_nonconvex(seed)
    result = solve(problem)
    assert result.status in (Status.optimal, Status.infeasible)
    assert result.success == (max(adaptal.judge(problem, result.x, result.y)) <= 1e-6)


@pytest.mark.parametrize("factorization", BACKENDS)
def test_more_equalities_than_variables(factorization):
    def rows(x):
        return [casadi.sumsqr(x), x[0] * x[1], x[0] - x[1], x[0] ** 3, x[0] + x[1]]

    values = [5, 2, 1, 8, 3]
    problem = symbolic(2, casadi.sum1, [4, 3], rows, cl=values, cu=values)
    result = solve(problem, "barrier-al", factorization=factorization)
    assert result.success and result.x == pytest.approx([2, 1], abs=1e-5)


def test_a_dense_row_and_a_dense_column():
    """Either would fill normal equations completely: 20,000² entries."""
    n = 20_000
    below_last = scipy.sparse.hstack([scipy.sparse.eye_array(n), -np.ones((n, 1))])
    rows = scipy.sparse.vstack([below_last, np.r_[np.ones(n), 0][None]]).tocsr()
    bounds = {"cl": np.r_[np.full(n, -np.inf), n], "cu": np.r_[np.zeros(n), n]}
    result = solve(linear(np.r_[np.zeros(n), 1], rows, xl=0, **bounds), "barrier-al")
    assert result.success and result.fun == pytest.approx(1, abs=1e-5)


def test_the_example_on_which_line_search_interior_methods_jam():
    """Wächter and Biegler (2000): only restoration gets past x = −1."""
    problem = symbolic(
        3,
        lambda x: x[0],
        [-2, 3, 1],
        lambda x: [x[0] ** 2 - x[1], x[0] - x[2]],
        xl=[None, 0, 0],
        cl=[1, 0.5],
        cu=[1, 0.5],
    )
    assert solve(problem).x == pytest.approx([1, 0, 0.5], abs=1e-5)


def test_many_small_complementarity_errors_do_not_add_up():
    n = 5000
    problem = symbolic(n, casadi.sum1, np.ones(n), xl=0)
    assert 0 <= solve(problem, "barrier-al").fun <= 1e-6


def test_steering_cuts_a_penalty_that_is_too_light():
    problem = symbolic(1, lambda x: 50 * (x - 3) ** 2, [3], lambda x: x, cl=0, cu=0)
    plain, steered = (
        solve(problem, "barrier-al", initial_penalty=1, steering=steering, history=True)
        for steering in (False, True)
    )
    assert plain.success and steered.success
    assert plain.history["violation"][1] > 0.9 * 3 > steered.history["violation"][1]


def test_a_warm_start_after_a_load_change_saves_most_iterations():
    case = adaptal.opf.read_case("case118")
    before = adaptal.opf.solve_opf(case)
    case.bus[:, 2:4] *= 1.01
    cold, warm = (adaptal.opf.solve_opf(case, start=start) for start in (None, before))
    assert warm.cost == pytest.approx(cold.cost, rel=1e-6)
    assert 3 * warm.result.nit <= cold.result.nit


def test_a_misleading_warm_start_is_overcome():
    assert solve(hs71(), x0=[1, 5, 5, 1], y0=[1e6, -1e6]).success


def test_operators_are_refused_by_the_barrier_and_passed_on_by_auto():
    problem = as_callbacks(hs71(), aslinearoperator)
    with pytest.raises(ValueError, match="needs matrices"):
        solve(problem, "barrier-al")
    result = solve(problem)
    assert result.method == "aal-tr" and result.fun == pytest.approx(HS71_F)


def test_auto_says_which_methods_it_asked():
    problem = hs71(cl=[25, 3], cu=[None, 3])
    assert "barrier-al: infeasible; aal-ls: infeasible" in solve(problem).message
    assert "aal-ls" not in solve(problem, fallback=False).message
    assert solve(hs71()).method == "barrier-al"


def test_auto_keeps_within_its_iteration_limit_across_methods():
    problem = hs71(cl=[25, 3], cu=[None, 3])
    limit = solve(problem, fallback=False).nit + 2
    result = solve(problem, max_iter=limit)
    assert result.nit == limit and result.status == Status.iteration_limit


def test_a_corrector_does_not_climb_where_there_is_no_violation_to_lower():
    problem = adaptal.load("cops:minsurf?nx=100&ny=120")
    result = solve(problem, "barrier-al", history=True, without="watchdog")
    assert result.success and "corrector" in result.rules
    assert max(result.history["fun"]) < 4 * result.fun
