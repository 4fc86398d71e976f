import casadi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptal import Solver, judge, load, solve
from tests.examples import HS71_X, HS71_Y, hs71, random_nonconvex, symbolic
from tests.verdict.formulas import by_the_manual


def test_a_published_solution_passes_with_its_signs_alone():
    assert max(judge(hs71(), HS71_X, HS71_Y)) < 1e-8
    assert judge(hs71(), HS71_X, -HS71_Y).stationarity > 0.1


@given(st.integers(0, 10**6))
def test_a_clearly_wrong_point_is_measured_in_the_users_units_or_more_strictly(seed):
    problem, random = random_nonconvex(seed), np.random.default_rng(seed)
    x, y = random.uniform(-2, 2, problem.n), 10 * random.normal(size=problem.m)
    c = problem.constraints(x)
    nearest = np.clip(c, problem.cl, problem.cu)
    plain, found = max(abs(c - nearest) / np.maximum(1, abs(nearest))), judge(problem, x, y)
    assert plain <= 1e-2 or found.violation == pytest.approx(plain)
    assert found.stationarity >= 0.999 * by_the_manual(problem, x, y)[1]


@pytest.mark.parametrize("size", [1e4, 1e8, 1e16])
def test_huge_multipliers_that_cancel_neither_pass_a_wrong_point_nor_fail_a_right_one(size):
    def rows(x):
        return [x[0] + x[1], 3 * (x[0] + x[1])]

    problem = symbolic(2, lambda x: x[0] ** 2 + x[1] ** 2, [4, -2], rows, cl=[2, 6], cu=[2, 6])
    y = [3 * size - 2, -size]
    assert judge(problem, [4, -2], y).stationarity > 0.1 and max(judge(problem, [1, 1], y)) < 1e-6


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_objectives_units_change_no_verdict_even_in_a_far_valley(scale):
    def rosenbrock(x):
        return scale * (100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2)

    problem = symbolic(2, rosenbrock, [-12, 10])
    assert max(judge(problem, [1 + 1e-11, 1])) <= 1e-6
    assert all(judge(problem, [t, t * t]).stationarity > 1e-6 for t in (-3, 0.9, 10))


def test_a_point_outside_its_bounds_is_violated_but_never_evaluated_there():
    problem = symbolic(1, lambda x: x**2.5, [1], xl=0)
    assert judge(problem, [-0.5]).violation == 0.5


@pytest.mark.parametrize("lower", [0, None], ids=["on a bound", "inside"])
def test_infinite_curvature_at_a_solution_is_no_obstacle(lower):
    problem = symbolic(2, lambda x: casadi.fabs(x[0]) ** 1.5 + (x[1] - 1) ** 2, [0, 1], xl=lower)
    assert max(judge(problem, [0, 1])) <= 1e-6 < judge(problem, [0, 2]).stationarity
    for method in (Solver("idle", lambda *_: {"x": [0, 1]}), "ipopt", "slsqp", "trust-constr"):
        assert solve(problem, method).fun == pytest.approx(0, abs=1e-6)


def test_what_is_not_finite_never_passes():
    assert judge(hs71(), [np.nan, 1, 1, 1]) == (np.inf, np.inf)
    assert judge(hs71(), HS71_X, [np.nan, 0]).stationarity == np.inf


def test_another_solution_passes_where_the_start_is_one_too():
    problem = symbolic(2, lambda x: -x[0], [77 - 1e-12, 0], xl=[70, -1], xu=[77, 1])
    assert max(judge(problem, [77 - 5e-13, 0.5])) <= 1e-6
    assert solve(load("cutest:LINSPANH"), "ipopt").success
