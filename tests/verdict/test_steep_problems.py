"""Exponentials, logarithms and high powers from far starts, against closed forms."""

import casadi
import numpy as np
import pytest
from scipy.optimize import brentq

import adaptal
from adaptal import Status, minimize, solve
from scripts.plain_kkt import is_solution
from scripts.planted import planted
from tests.examples import symbolic

each_family = pytest.mark.parametrize(
    "method", ["auto", "aal-ls", "aal-tr", "lancelot", "algencan"]
)


@each_family
@pytest.mark.parametrize("x0", [30, -200])
@pytest.mark.parametrize("unit", [1e-12, 1])
def test_a_steep_valley_is_followed_to_its_floor(method, x0, unit):
    result = solve(symbolic(1, lambda t: unit * casadi.cosh(t - 2), [x0]), method)
    assert result.success or (method == "algencan" and unit < 1)  # It runs out of outer iterations.
    assert not result.success or result.x == pytest.approx([2], abs=1e-2)


@pytest.mark.parametrize("derivatives", [True, False])
@np.errstate(all="ignore")
def test_a_likelihood_that_is_huge_at_the_start(derivatives):
    ages, counts = np.array([20.0, 65.0]), np.array([3.0, 11.0])
    rows = np.c_[np.ones(2), ages]
    result = minimize(
        lambda b: np.sum(np.exp(rows @ b) - counts * (rows @ b)),
        [1, 1],
        jac=(lambda b: rows.T @ (np.exp(rows @ b) - counts)) if derivatives else None,
    )
    assert result.success and np.exp(rows @ result.x) == pytest.approx(counts, rel=1e-3)


@each_family
@pytest.mark.parametrize("supply", [2, 3.3, 9])
@pytest.mark.parametrize("cost", [0, 1])
def test_a_diode_from_its_supply_voltage_gets_no_false_verdict(method, supply, cost):
    def rows(x):
        return [x[1] - 1e-12 * (casadi.exp(x[0] / 0.03) - 1), supply - x[0] - 470 * x[1]]

    volts = brentq(lambda v: supply - v - 470e-12 * np.expm1(v / 0.03), 0, 1)
    problem = symbolic(2, lambda x: cost * x[0], [supply, 0], rows, cl=0, cu=0)
    result = solve(problem, method, max_iter=1500)
    assert result.status != Status.unbounded and (result.success or method != "auto")
    assert not result.success or result.x[0] == pytest.approx(volts, abs=1e-4)


@each_family
def test_the_start_of_the_solve_replaces_that_of_the_problem(method):
    def rosenbrock(x):
        return 1e-9 * (100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2)

    far, usual = (
        solve(symbolic(2, rosenbrock, x0), method, [-1, 2]) for x0 in (1e9 * np.ones(2), [-1, 2])
    )
    assert far.success and far.nit == usual.nit and far.x == pytest.approx([1, 1], abs=1e-2)


@each_family
@pytest.mark.parametrize("side", ["bound", "inside"])
def test_the_balance_of_a_trace_holds(method, side):
    def row(x):
        return x[0] + 3 * x[1] - (side == "inside") * 2e-10

    total = (side == "bound") * 2e-10
    problem = symbolic(3, lambda x: casadi.sumsqr(x - 1), [0.4] * 3, row, xl=0, cl=total, cu=total)
    result = solve(problem, method)
    assert result.success and result.x[0] + 3 * result.x[1] == pytest.approx(2e-10, rel=1e-2)


@each_family
@pytest.mark.parametrize("upper", [None, 0.5], ids=["inequality", "equation"])
def test_the_tail_of_an_exponential_is_no_minimum_of_the_violation(method, upper):
    def rate(t):
        return 1e10 * casadi.exp(-25000 / t)

    problem = symbolic(1, lambda t: t, [200], rate, xl=100, xu=3000, cl=0.5, cu=upper)
    result = solve(problem, method)
    assert result.status != Status.infeasible
    assert not result.success or result.x == pytest.approx([25000 / np.log(2e10)], rel=1e-3)


@pytest.mark.parametrize(("method", "least"), [("auto", 57), ("aal-tr", 50)])
def test_no_verdict_on_steep_planted_problems_is_false(method, least):
    cases = [planted(seed, steep=True) for seed in range(60)]
    results = [solve(case.problem, method, max_iter=1000) for case in cases]
    truths = {str(c): c.truth(r.status, r.x) for c, r in zip(cases, results, strict=True)}
    assert [name for name, truth in truths.items() if truth is False] == []
    assert sum(map(bool, truths.values())) >= least


def test_the_judge_passes_no_wrong_point_of_a_steep_problem():
    for case in (planted(seed, steep=True) for seed in range(30)):
        for label, x, y in case.wrong_pairs():
            assert max(adaptal.judge(case.problem, x, y)) > 1e-6, (str(case), label)


@each_family
@pytest.mark.parametrize("name", ["POLAK1", "LUKVLE10", "HS34", "TFI1"])
def test_a_success_from_ten_times_the_start_is_a_solution(method, name):
    problem = adaptal.load(f"cutest:{name}")
    result = solve(problem, method, 10 * problem.x0, max_iter=1000)
    assert result.success or method != "auto"
    assert not result.success or is_solution(problem, result.x, result.y)


def test_the_plain_check_can_fail():
    problem = symbolic(1, casadi.cosh, [100], lambda t: t, cl=-3)
    assert is_solution(problem, np.zeros(1), np.zeros(1))
    assert not is_solution(problem, np.ones(1), np.zeros(1))
    assert not is_solution(problem, np.ones(1), -np.sinh(np.ones(1)))
    assert not is_solution(problem, np.full(1, -4.0), np.sinh(np.full(1, 4.0)))
