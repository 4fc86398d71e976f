"""The plain KKT residuals of a result, and `feasibility_tol`."""

import casadi
import numpy as np
import pytest

import adaptal
from adaptal import Solver, Status, opf, solve
from tests.examples import hs71, symbolic

NAMES = ["primal_infeasibility", "dual_infeasibility", "complementarity"]


@pytest.mark.parametrize("max_iter", [2, 100])
@pytest.mark.parametrize("method", ["auto", "aal-ls", "lancelot", "algencan", "ipopt"])
def test_they_are_those_of_the_returned_point(method, max_iter):
    problem = hs71(cu=[30, 40])
    result = solve(problem, method, max_iter=max_iter)
    x, y, z, c = result.x, result.y, result.z, problem.constraints(result.x)
    primal = max(0, 25 - c[0], c[0] - 30, abs(c[1] - 40))
    dual = abs(problem.gradient(x) + problem.jacobian(x).T @ y + z).max()
    products = [y[0] * (c[0] - (30 if y[0] > 0 else 25)), *(z * (x - np.where(z > 0, 5, 1)))]
    expected = [primal, dual, max(map(abs, products))]
    assert [result[name] for name in NAMES] == pytest.approx(expected, abs=1e-12)


def test_they_are_divided_by_nothing_and_show_a_wrong_sign():
    problem = symbolic(1, lambda x: 1e6 * x, [0], lambda x: x, cl=1e4, xu=9000)
    result = solve(problem, Solver("given", lambda *_: {"x": [9002], "y": [3]}))
    assert [result[name] for name in NAMES] == pytest.approx([1000, 1e6 + 3, 3])


def test_rows_have_them():
    (row,) = adaptal.compare(hs71(), "auto", jobs=1, progress=False).rows
    result = solve(hs71())
    assert [row[name] for name in NAMES] == pytest.approx([result[n] for n in NAMES], abs=1e-9)
    (row,) = opf.sweep("case9", opf.load_scaling([0.9]), jobs=1, progress=False).rows
    assert all(0 <= row[name] < 1e-2 for name in NAMES)


def big_circle():
    return symbolic(2, casadi.sum1, [900, 100], casadi.sumsqr, cl=1e6, cu=1e6)


@pytest.mark.parametrize("method", ["auto", "aal-ls", "aal-tr", "lancelot", "algencan", "ipopt"])
def test_feasibility_tol_bounds_the_absolute_violation(method):
    result = solve(big_circle(), method, tol=1e-3, feasibility_tol=1e-8)
    assert result.success and abs(result.x @ result.x - 1e6) <= 1.1e-8


def test_an_answer_that_misses_it_is_no_success():
    given = Solver("given", lambda *_: {"x": np.full(2, -((5e5 + 1e-5) ** 0.5))})
    assert solve(big_circle(), given).success
    result = solve(big_circle(), given, feasibility_tol=1e-6)
    assert not result.success and "feasibility_tol" in result.message


@pytest.mark.parametrize("method", ["auto", "aal-tr", "algencan"])
def test_one_below_rounding_does_not_make_a_problem_infeasible(method):
    problem = symbolic(1, lambda x: x, [1], lambda x: x * x, cl=2, cu=2)  # No float is √2.
    result = solve(problem, method, feasibility_tol=1e-30)
    assert result.status == Status.stalled and abs(result.x) == pytest.approx([2**0.5])


@pytest.mark.parametrize("value", [0, -1, np.inf, np.nan, "tight"])
def test_a_bad_one_is_refused_by_name(value):
    with pytest.raises(ValueError, match="feasibility_tol"):
        solve(hs71(), feasibility_tol=value)
