"""Models in SI units, where the certificate passes almost anything and the scales are unclear."""

import casadi
import numpy as np
import pytest

import adaptal
from adaptal import Problem, Status, solve
from tests.examples import as_callbacks, symbolic
from tests.verdict.formulas import by_the_manual

each_family = pytest.mark.parametrize("method", ["auto", "aal-ls", "algencan"])


def test_a_fit_to_millivolts_does_not_end_where_f_is_merely_small():
    t = casadi.DM(np.arange(12.0))
    data = 3e-3 * casadi.exp(-t / 4)
    problem = symbolic(
        2, lambda p: casadi.sumsqr(p[0] * casadi.exp(-t / p[1]) - data), [1, 1], xl=[None, 1e-3]
    )
    result = solve(problem)
    assert result.success and result.x == pytest.approx([3e-3, 4], rel=1e-2)


def test_a_spectral_peak_is_fitted_from_gradients():
    wavelengths = casadi.DM(np.linspace(4e-7, 7e-7, 30))

    def peak(p):
        return p[0] * casadi.exp(-(((wavelengths - p[1]) / p[2]) ** 2))

    true = [3e-9, 5.4e-7, 3e-8]
    problem = symbolic(3, lambda p: casadi.sumsqr(peak(p) - peak(true)), [1e-9, 5e-7, 1e-7])
    result = solve(as_callbacks(problem, hessian=None))
    assert result.success and abs(result.x) == pytest.approx(true, rel=1e-2)


@each_family
def test_a_solubility_product_within_its_row_holds(method):
    def rows(x):
        return [x[0] * x[1] - 5e-13, x[1] - x[0] - 0.02]

    result = solve(symbolic(2, lambda x: x[0], [0.1, 0.1], rows, xl=0, cl=0, cu=0), method)
    assert result.success or method != "auto"
    assert not result.success or result.x[0] == pytest.approx(2.5e-11, rel=2e-2)


@each_family
def test_a_tank_circuit_from_ones_ends_at_its_least_cost(method):
    def frequency(x):
        return 1 / casadi.sqrt(x[0] * x[1]) - 1e9

    problem = symbolic(
        2, lambda x: 1e3 * x[0] + 1e7 * x[1], [1, 1], frequency, xl=1e-18, cl=0, cu=0
    )
    result = solve(problem, method, tol=1e-6)
    warned = "could still fall" in result.message and method == "algencan"
    assert not result.success or warned or result.fun == pytest.approx(2e-4, rel=1e-2)


@each_family
def test_a_slope_below_tol_is_followed_over_a_huge_distance(method):
    result = solve(symbolic(1, lambda t: 4e8 / t + 1e-8 * t, [1e14], xl=1e-9), method)
    assert not result.success or result.fun == pytest.approx(4, rel=1e-2)


@each_family
def test_a_second_in_epoch_seconds_is_not_negligible(method):
    def gaps(t):
        return [t[1] - t[0], t[2] - t[1]]

    problem = symbolic(3, lambda t: t[2] - 1.7e9, [1.8e9, 0, 0], gaps, xl=1.7e9, cl=1)
    result = solve(problem, method)
    assert result.success and result.fun == pytest.approx(2, abs=0.1)


def test_a_peak_at_a_doping_density_is_not_unbounded():
    result = solve(symbolic(1, lambda n: -n / (1 + (n / 3e16) ** 2), [0], xl=0))
    assert result.status != Status.unbounded


def test_the_far_side_of_a_circle_is_left_in_map_coordinates():
    centre = np.array([4e5, 6e6])
    goal = centre + np.array([5, 0])
    problem = Problem(
        lambda x: (x - goal) @ (x - goal),
        centre,
        gradient=lambda x: 2 * (x - goal),
        constraints=lambda x: [(x - centre) @ (x - centre)],
        jacobian=lambda x: [2 * (x - centre)],
        cl=400,
    )
    assert solve(problem).fun == pytest.approx(225, rel=1e-3)


def test_a_difference_that_is_lost_in_rounding_certifies_nothing():
    """Two entries of an orthogonal matrix stay near 0, where their steps shrink with them."""

    def parts(x):
        return x[[0, 3]], np.array([[x[1], x[4]], [x[2], x[5]]])

    def f(x):
        d, q = parts(x)
        return np.sum(np.triu(q.T * d @ q - [[2, -1], [-1, 2]]) ** 2)

    def rows(x):
        q = parts(x)[1]
        return (q.T @ q - np.eye(2))[np.triu_indices(2)]

    problem = Problem(f, [1, 1, 0, 1, 0, 1], constraints=rows, cl=0, cu=0)
    result = solve(problem, without="leave-saddle")
    moves = 1e-6 * np.eye(6)
    changes = [
        f(result.x + h) - f(result.x - h) + result.y @ (rows(result.x + h) - rows(result.x - h))
        for h in moves
    ]
    assert not result.success or np.abs(changes).max() / 2e-6 < 1e-3


def test_one_huge_wrong_multiplier_is_not_replaced():
    problem = symbolic(2, casadi.sum1, [1, 1], casadi.sumsqr, cu=2)
    assert adaptal.judge(problem, [-1, -1], [-1e5]).stationarity > 1


def test_one_huge_gradient_does_not_excuse_another_variable():
    t = casadi.DM(np.linspace(0, 5e-3, 20))
    data = 5 * casadi.exp(-1e3 * t) + 0.3

    def misfit(p):
        return casadi.sumsqr(p[0] * casadi.exp(-p[1] * t) + p[2] - data)

    problem = symbolic(3, misfit, [1, -1e4, 0])
    result = solve(as_callbacks(problem, hessian=None), max_iter=500)
    assert not result.success or max(by_the_manual(problem, result.x, result.y)) <= 1e-6
