import itertools
import pickle

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import rosen

from adaptal import Problem, solve
from adaptal._problem.quasi_newton import QuasiNewton
from adaptal._problem.sizes import Sizes
from tests.examples import HS71_X, as_callbacks, hs71

NAMES = ("gradient", "jacobian", "hessian")


@pytest.mark.parametrize(
    "left_out", [names for k in (1, 2, 3) for names in itertools.combinations(NAMES, k)]
)
def test_any_derivatives_may_be_left_out(left_out):
    exact = hs71()
    problem, x, y = as_callbacks(exact, **dict.fromkeys(left_out)), [1, 5, 3, 2], [1, -2]
    assert problem.gradient(x) == pytest.approx(exact.gradient(x), rel=1e-8)
    assert abs(problem.jacobian(x) - exact.jacobian(x)).max() < 1e-7
    assert abs(problem.hessian(x, y, 3) - exact.hessian(x, y, 3)).max() < 1e-2
    result = solve(problem)
    assert result.success and result.x == pytest.approx(HS71_X, abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_sparse_differences_within_any_box(seed):
    random, n = np.random.default_rng(seed), 12
    rows = random.normal(size=(7, n)) * (random.random((7, n)) < 0.25)
    x = random.normal(size=n)
    below, above = random.choice([0, 1e-9, 1e-6, 1, np.inf], (2, n))

    def constraints(at):
        assert (x - below <= at).all() and (at <= x + above).all()
        return rows @ np.sin(at)

    box = {"xl": x - below, "xu": x + above}
    problem = Problem(np.sum, x, constraints=constraints, cu=0, jacobian_sparsity=rows, **box)
    expected = rows * np.cos(x) * (below + above > 0)
    assert problem.jacobian(x).toarray() == pytest.approx(expected, abs=1e-5)


def test_a_box_one_float_wide_has_a_finite_gradient():
    problem = Problem(lambda x: x[0] ** 2, [1], xl=1, xu=np.nextafter(1, 2))
    assert problem.gradient([1]) == pytest.approx([2], abs=1)


def test_a_group_steps_around_nan_on_opposite_sides():
    def constraints(x):
        return x**2 if x[0] >= 1 and x[1] <= 2 else [np.nan, np.nan]

    problem = Problem(np.sum, [1, 2], constraints=constraints, cu=0, jacobian_sparsity=np.eye(2))
    assert problem.jacobian([1, 2]).diagonal() == pytest.approx([2, 4])


def test_a_hessian_pattern_takes_one_gradient_for_each_colour():
    n = 200
    curvature = scipy.sparse.diags_array([-1.0, 4, -1], offsets=[-1, 0, 1], shape=(n, n))
    problem = Problem(
        lambda x: x @ curvature @ x / 2,
        np.ones(n),
        gradient=lambda x: curvature @ x,
        hessian_sparsity=scipy.sparse.tril(curvature),
    )
    assert abs(problem.hessian(problem.x0, []) - curvature).max() < 1e-6
    result = solve(problem)
    assert result.success and result.njev <= 6 * (result.nhev + 1)


def test_the_last_secant_holds_for_any_multipliers():
    random = np.random.default_rng(0)
    roots = random.normal(size=(3, 4, 4))
    squares, points = roots @ roots.transpose(0, 2, 1), random.normal(size=(4, 4))
    model = QuasiNewton(Sizes(np.full(4, -np.inf), np.full(4, np.inf)))
    for x in points:
        model.record(x, [squares @ x])
    step = points[-1] - points[-2]
    for v in np.array([[1.0, 0, 0], [0, 1, 2], [0, 0, 0]]):
        assert model.hessian([v]) @ step == pytest.approx(v @ (squares @ step))


def test_a_problem_keeps_nothing_from_a_solve():
    problem = Problem(rosen, [-1, 1])
    before, first = pickle.dumps(problem), solve(problem)
    assert pickle.dumps(problem) == before and solve(problem).nfev == first.nfev


def test_maximizing_from_values():
    result = solve(Problem(lambda x: -rosen(x), [-1, 1], maximize=True))
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-4)


def test_a_pattern_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match=r"hessian_sparsity has shape \(3, 3\), expected \(2, 2\)"):
        Problem(rosen, [0, 0], hessian_sparsity=np.eye(3))
