"""Verdicts in awkward units and from awkward starts, against closed forms."""

import casadi
import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

import adaptal
from adaptal import Problem, Status, minimize, solve
from tests.examples import as_callbacks, hs71, symbolic

each_family = pytest.mark.parametrize("method", ["auto", "aal-tr", "lancelot", "algencan"])
extreme = pytest.mark.parametrize("size", [1e-8, 1e8])


@each_family
@extreme
@pytest.mark.parametrize("upper", [None, 20])
def test_a_variable_of_extreme_size_reaches_its_minimum(method, size, upper):
    def f(x):
        return (x[0] / size - 4) ** 2 + (x[1] - 1) ** 2

    result = solve(symbolic(2, f, [size, 0], xl=0, xu=[upper and upper * size, None]), method)
    assert result.success and result.x / [size, 1] == pytest.approx([4, 1], abs=1e-3)


@each_family
@extreme
def test_a_linear_equation_in_such_variables_is_feasible(method, size):
    problem = symbolic(
        2, lambda x: casadi.sumsqr(x / size), [0, 0], lambda x: (x[0] - x[1]) / size, cl=4, cu=4
    )
    result = solve(problem, method)
    assert result.success and result.x / size == pytest.approx([2, -2], abs=1e-3)


@each_family
def test_a_slight_cost_is_followed_to_its_bound_or_without_end(method):
    def linear(**bounds):
        return solve(symbolic(2, lambda x: x[1] - 1e-8 * x[0], [0, 1], xl=0, **bounds), method)

    assert linear(xu=[1e10, 1]).fun == pytest.approx(-100, rel=1e-4)
    assert linear().status == Status.unbounded


@each_family
def test_new_origins_change_nothing(method):
    def rows(x):
        return 1e6 + casadi.sumsqr(x - 1e5)

    problem = symbolic(2, lambda x: 1e7 + casadi.sum1(x), [1e5 + 3, 1e5], rows, cu=1e6 + 2)
    result = solve(problem, method)
    assert result.success and result.x - 1e5 == pytest.approx([-1, -1], abs=1e-2)


def test_x_scale_is_the_size_that_the_judge_goes_by():
    def error(x_scale):
        problem = symbolic(1, lambda x: (x - 5) ** 2, [5 + 1e-7], x_scale=x_scale)
        return adaptal.judge(problem, problem.x0).stationarity

    assert error(1) < 1e-6 < 1e-2 < error(1e-7)


@each_family
@pytest.mark.parametrize("rising", [casadi.log, casadi.sqrt, lambda x: x**0.1])
def test_an_objective_that_falls_ever_more_slowly_has_no_optimum(method, rising):
    result = solve(symbolic(1, lambda x: -rising(x), [2], xl=0.5), method, max_iter=300)
    assert result.status != Status.optimal


@pytest.mark.parametrize("method", ["bal-ls", "algencan"])
def test_a_violation_hidden_among_huge_terms_is_no_way_to_unboundedness(method):
    """A truss's compliance is positive, but iterates reach −1e13 along a mechanism."""
    assert solve(adaptal.load("cutest:TRO4X4"), method, max_iter=900).status != Status.unbounded


@each_family
@pytest.mark.parametrize("matrices", [lambda m: m, aslinearoperator], ids=["stored", "operators"])
def test_a_saddle_or_a_maximum_is_left(method, matrices):
    in_disc = symbolic(2, lambda x: x[1] ** 2 - x[0] ** 2, [0, 0], casadi.sumsqr, cu=9)
    on_edge = symbolic(3, lambda x: -casadi.sumsqr(x), [1, 1, 1], casadi.sum1, xl=0, cu=6)
    for problem, least in ((in_disc, -9), (on_edge, -36)):
        result = solve(as_callbacks(problem, matrices), method)
        assert result.success and result.fun == pytest.approx(least, rel=1e-4)


def test_curvature_that_the_bounds_forbid_is_no_saddle_and_the_paper_setting_stays():
    result = solve(symbolic(2, lambda x: x[0] * x[1], [0, 0], xl=0), "aal-tr")
    assert result.success and result.nit == 0
    top = symbolic(1, lambda x: -(x**2), [0], xl=-1, xu=1)
    assert solve(top, "aal-tr", paper=True).fun == 0 and solve(top, "aal-tr").fun == -1


@each_family
@pytest.mark.parametrize("exact", [True, False])
def test_a_way_out_with_mixed_signs_is_found_where_the_jacobian_is_zero(method, exact):
    for row in (
        lambda x: -x[0] * x[3],
        lambda x: x[2] ** 2 - 20 * casadi.sumsqr(x[:2]) - x[3] ** 2,
    ):
        problem = symbolic(4, casadi.sumsqr, np.zeros(4), row, cl=2, cu=2)
        assert solve(problem if exact else as_callbacks(problem, hessian=None), method).success


@each_family
def test_the_message_names_the_rows_in_conflict(method):
    def rows(x):
        return [x[2], 1e-7 * (x[0] + x[1]), x[0] - x[1], 1e5 * (x[0] + x[1])]

    problem = symbolic(
        3, casadi.sumsqr, [0, 0, 1], rows, cl=[0, 3e-7, -9, None], cu=[5, None, 9, 1e5]
    )
    result = solve(problem, method)
    assert (
        result.status == Status.infeasible and "Constraints 1, 3 are in conflict" in result.message
    )


@each_family
def test_a_start_without_derivatives_is_nudged_or_named(method):
    norm = symbolic(2, lambda x: casadi.sumsqr(x - 3), [0, 0], casadi.norm_2, cu=2**0.5)
    assert solve(norm, method).x == pytest.approx([1, 1], abs=1e-4)
    nowhere = as_callbacks(hs71(), jacobian=lambda x: [[1, 1, 1, 1], [1, 1, np.nan, 1]])
    assert "jacobian in row 1 for variable 2" in solve(nowhere, method).message


def test_a_singular_jacobian_at_the_start_leaves_the_multipliers_small():
    def rows(x):
        return [x[0] * x[1] + x[2], x[0] + x[2], x[1]]

    largest = []
    problem = symbolic(3, lambda x: 0, [1, 1, 1], rows, cl=[3, 2, 2], cu=[3, 2, 2], x_scale=1)
    result = solve(problem, callback=lambda state: largest.append(abs(state.y).max()))
    assert result.x == pytest.approx([1, 2, 1], abs=1e-5) and max(largest) < 1e7


@pytest.mark.parametrize("method", ["auto", "aal-ls"])
def test_noise_ends_a_run_soon_and_at_the_answer(method):
    row = {"type": "eq", "fun": lambda x: x.sum() - 1}
    result = minimize(
        lambda x: np.exp(x).sum(), [3, 0, 0], method=method, constraints=row, tol=1e-14
    )
    assert result.status == Status.stalled and result.nit < 300 and "Rounding" in result.message
    assert result.x == pytest.approx(np.full(3, 1 / 3), abs=1e-6)


def test_a_kinked_constraint_ends_at_a_good_feasible_point():
    row = {"type": "ineq", "fun": lambda x: 2 - x.max()}
    result = minimize(lambda x: ((x - [5, 4]) ** 2).sum(), [0, 1], constraints=row, maxiter=600)
    assert result.violation <= 1e-6 and result.fun == pytest.approx(13, abs=1e-2)


def test_a_study_counts_no_more_as_solved_than_success_does():
    tiny = Problem(lambda x: 1e-12 * (x[0] - 3) ** 2, [0.0], gradient=lambda x: 2e-12 * (x - 3))
    methods = ["auto", adaptal.Solver("idle", lambda problem, *_: {"x": problem.x0})]
    rows = adaptal.compare(tiny, methods, jobs=1, progress=False).rows
    assert [(row["solved"], row["success"]) for row in rows] == [(True, True), (False, False)]


def test_finnis_goes_on_past_its_long_slight_slope(reference):
    result = solve(adaptal.load(reference / "netlib" / "finnis.mps.gz"))
    assert result.success and result.fun == pytest.approx(172791.06560, rel=1e-5)


@pytest.mark.parametrize("limit", [40, 150, 400])
def test_a_message_calls_no_point_feasible_that_the_judge_finds_violated(limit):
    """At the origin, which solves this complementarity problem, no multipliers exist."""
    x = casadi.SX.sym("x", 2)
    rows = [x[1] - x[0], x[1] * (x[1] - x[0])]
    problem = adaptal.Problem.from_casadi(
        x, 2 * x[0] - x[1], [0, 0], constraints=rows, xl=0, cl=[0, None], cu=[None, 0]
    )
    result = adaptal.solve(problem, max_iter=limit)
    assert "best feasible" not in result.message or result.violation <= 1e-6
