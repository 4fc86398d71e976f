"""What the outcomes of several attempts add up to."""

import casadi
import numpy as np
import pytest

from adaptal import Status, minimize, solve
from tests.examples import hs71, pipe, symbolic

each_family = pytest.mark.parametrize(
    "method", ["auto", "aal-ls", "aal-tr", "lancelot", "algencan"]
)


@each_family
def test_a_limit_never_turns_into_infeasible(method):
    problem = hs71(cl=[25, 3], cu=[None, 3])
    whole = solve(problem, method)
    assert whole.status == Status.infeasible
    for limit in np.linspace(1, whole.nit - 1, 8, dtype=int):
        assert solve(problem, method, max_iter=limit).status == Status.iteration_limit


@pytest.mark.parametrize("floor", [1e-9, 1e-6, 1e-4])
def test_a_tiny_lower_bound_does_not_make_a_chain_of_definitions_infeasible(floor):
    def rows(x):
        width, area, speed, loss = casadi.vertsplit(x)
        return [area - width**2, speed - 0.3 / area, loss - 4e4 * speed**2 / width]

    lower = [0.01, floor, floor, floor]
    problem = symbolic(
        4, lambda x: 50 * x[0] + x[3] / 1e3, [0.3, 0, 0, 0], rows, xl=lower, cl=0, cu=0
    )
    result = solve(problem)
    assert result.success and result.x[0] == pytest.approx((18 / 50) ** (1 / 6), rel=1e-3)


def test_a_job_that_does_not_fit_its_window_is_infeasible_in_epoch_seconds():
    def rows(t):
        return [t[0], t[1], t[1] - t[0]]

    limits = {"cl": [1.6e9, None, 90], "cu": [None, 1.6e9 + 60, None]}
    assert solve(symbolic(2, lambda t: t[1], [0, 0], rows, **limits)).status == Status.infeasible


@each_family
def test_the_point_of_an_unbounded_problem_is_feasible(method):
    problem = symbolic(2, lambda x: -x[0], [0, 5], lambda x: 3 * x[0] - x[1], cl=1, cu=1)
    result = solve(problem, method)
    assert result.status == Status.unbounded
    assert abs(3 * result.x[0] - result.x[1] - 1) <= 1e-7 * abs(result.x).max()


@each_family
@pytest.mark.parametrize("failure", [1e3, 1e10])
def test_a_plateau_above_the_start_is_not_the_answer(method, failure):
    def cost(x):
        return failure if x[0] < 2 else x[0] ** 2 + (x[1] + 1) ** 2

    result = minimize(cost, [5, 1], method=method, maxiter=300)
    assert result.fun < cost([5, 1])


@pytest.mark.parametrize("depth", [1, 4e-21])
def test_a_well_is_found_in_any_units(depth):
    def morse(r):
        return depth * ((1 - casadi.exp(-2e10 * (r - 1.3e-10))) ** 2 - 1)

    result = solve(symbolic(1, morse, [2e-10], xl=5e-11))
    assert result.success and result.x == pytest.approx([1.3e-10], rel=1e-3)


@np.errstate(all="ignore")
def test_a_fit_does_not_end_where_its_model_underflows():
    t = np.logspace(1, 5, 20)
    result = minimize(lambda p: np.sum((p[0] * t ** p[1] - 2 * t**0.4) ** 2), [1, 1])
    assert result.x == pytest.approx([2, 0.4], rel=1e-3)


def test_a_plateau_with_nothing_lower_is_named():
    hinge = symbolic(2, lambda x: casadi.fmax(x[0], 0) + (x[1] - 1) ** 2, [3, 0])
    result = solve(hinge)
    assert result.success and "as on a plateau: 0." in result.message


@each_family
@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize("gradient", [None, lambda w: -2 * w], ids=["values", "gradient"])
def test_a_symmetric_maximum_is_left_without_a_hessian(method, n, gradient):
    total = {"type": "eq", "fun": lambda w: w.sum() - 1, "jac": np.ones_like}
    given = {"jac": gradient, "bounds": [(0, 1)] * n, "constraints": total}
    result = minimize(lambda w: -w @ w, np.full(n, 1 / n), method=method, **given)
    assert result.success and result.fun == pytest.approx(-1, abs=1e-3)


def test_one_falling_direction_among_many_is_found_from_gradients():
    def f(x):
        return x[1:] @ x[1:] + (x[0] ** 2 - 1) ** 2

    result = minimize(
        f, np.r_[0, np.ones(99)], jac=lambda x: np.r_[4 * x[0] * (x[0] ** 2 - 1), 2 * x[1:]]
    )
    assert result.success and result.fun < 1e-8


def test_a_fit_in_small_units_is_not_refused_at_its_answer():
    data = 1e-3 * np.random.default_rng(0).normal(size=2000)

    def minus_log_likelihood(p):
        return np.sum(np.log(p[1]) + (data - p[0]) ** 2 / p[1]) / 2

    result = minimize(minus_log_likelihood, [0, 1e-7], bounds=[(None, None), (1e-14, 1e-5)])
    assert result.success and result.x[1] == pytest.approx(data.var(), rel=1e-4)


@pytest.mark.parametrize("method", ["aal-ls", "aal-tr"])
def test_a_violation_that_only_the_rows_weights_make_stationary_is_not_infeasible(method):
    result = solve(pipe(), method)
    assert result.success and result.fun == pytest.approx(1.83713, rel=1e-4)
