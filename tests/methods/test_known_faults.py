"""Faults that users of other solvers report, beyond those of test_every_method.py."""

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from adaptal import Problem, Status, judge, minimize, solve
from tests.examples import HS71_F, HS71_X, OURS, as_callbacks, hs71

pytestmark = pytest.mark.parametrize("method", OURS)

EXACT = hs71()
VALUES_ONLY = {"gradient": None, "jacobian": None, "hessian": None}
either_way = pytest.mark.parametrize("left_out", [{}, VALUES_ONLY], ids=["exact", "values"])


def same_run(first, second):
    return (first.x == second.x).all() and (first.nit, first.nfev) == (second.nit, second.nfev)


def test_values_alone_give_a_true_solution_within_the_bounds(method):
    calls = []

    def objective(x):
        calls.append(x)
        return EXACT.objective(x)

    result = solve(as_callbacks(EXACT, objective=objective, **VALUES_ONLY), method, tol=1e-5)
    assert result.success and max(judge(EXACT, result.x, result.y)) <= 1e-5
    assert result.fun == pytest.approx(HS71_F, rel=1e-4)
    assert result.nfev == len(calls) and np.min(calls) >= 1 and np.max(calls) <= 5


def test_a_narrow_box_and_a_fixed_variable_are_never_left(method):
    lower, upper = np.array([1, 2, -9]), np.array([1 + 1e-10, 2, 9])

    def objective(x):
        assert (lower <= x).all() and (x <= upper).all()
        return x[0] ** 2 + (x[2] - x[1]) ** 2

    result = minimize(objective, [0, 0, 0], method=method, bounds=Bounds(lower, upper))
    assert result.success and result.x == pytest.approx([1, 2, 2], abs=1e-4)
    assert np.isnan(result.z).tolist() == [False, True, False] and "fixed" in result.message


def test_no_success_without_derivatives_on_an_infeasible_problem(method):
    apart = NonlinearConstraint(lambda x: [x @ x, x[0]], [-np.inf, 2], [1, np.inf])
    result = minimize(np.sum, [0.5, 0.5], method=method, constraints=apart, maxiter=100)
    assert not result.success and result.status != Status.optimal and result.violation > 0.1


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_badly_scaled_constraint_is_met(method, scale):
    row = {"type": "ineq", "fun": lambda x: scale * (x[0] + x[1] - 2)}
    result = minimize(lambda x: x @ x, [0, 0], method=method, constraints=row)
    assert result.x == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize(("offset", "scale"), [(0, 1e-9), (1, 1e-6), (1e12, 1)])
def test_no_success_at_the_start_of_a_flat_objective(method, offset, scale):
    result = minimize(lambda x: offset + scale * (x[0] - 5) ** 2, [0], method=method, maxiter=100)
    assert result.x == pytest.approx([5], abs=0.05)
    assert not result.success or abs(result.x[0] - 5) < 1e-3


def least_entropy(method, x0, **more):
    total = LinearConstraint([1, 1], 1, 1)
    return minimize(lambda x: x @ np.log(x), x0, method=method, constraints=total, **more)


def test_nan_beyond_a_border_that_is_no_bound(method):
    result = least_entropy(method, [1e-7, 0.5])
    assert result.success and result.x == pytest.approx([0.5, 0.5], abs=1e-3)


def test_a_penalty_that_presses_against_that_border_gives_no_false_verdict(method):
    """A trust region cannot slide along a border that it does not know, so some methods fail."""
    result = least_entropy(method, [1e-7, 4], maxiter=300)
    assert np.isfinite(result.fun) and result.status != Status.infeasible
    assert result.success == (result.x == pytest.approx([0.5, 0.5], abs=1e-3))


def test_redundant_equalities_and_a_zero_jacobian_without_derivatives(method):
    circle = NonlinearConstraint(lambda x: [x @ x, 2 * x @ x], [1, 2], [1, 2])
    result = minimize(lambda x: x**2 @ [1, 2], [0, 0], method=method, constraints=circle)
    assert result.success and result.fun == pytest.approx(1, abs=1e-4)


def test_a_pattern_that_changes_between_calls(method):
    random = np.random.default_rng(0)

    def convert(matrix):
        stored = np.nonzero((matrix.toarray() != 0) | (random.random(matrix.shape) < 0.2))
        return scipy.sparse.coo_array((matrix.toarray()[stored], stored), matrix.shape)

    # At the start, the first entries of the Jacobian and of the Hessian are 0 and not stored.
    problem = Problem(
        lambda x: x[0] ** 4 / 4 - 2 * x[0] + (x[1] - 3) ** 2 + x[2] ** 2,
        [0, 0, 1],
        gradient=lambda x: [x[0] ** 3 - 2, 2 * (x[1] - 3), 2 * x[2]],
        constraints=lambda x: [x[0] ** 2 + x[1]],
        jacobian=lambda x: convert(scipy.sparse.csr_array([[2 * x[0], 1, 0]])),
        hessian=lambda x, y, w: convert(
            scipy.sparse.diags_array([3 * w * x[0] ** 2 + 2 * y[0], 2 * w, 2 * w])
        ),
        cu=3.75,
    )
    result = solve(problem, method)
    assert result.success and result.x == pytest.approx([1, 2.75, 0], abs=1e-3)


@pytest.mark.parametrize("kind", [int, np.float32])
def test_the_type_of_x0_does_not_matter(method, kind):
    def run(x0):
        return minimize(lambda x: np.sum((x - 1 / 3) ** 2), x0, method=method)

    result = run(np.array([2, 1], kind))
    assert result.x.dtype == float and same_run(result, run([2.0, 1.0]))
    assert same_run(solve(EXACT, method, x0=EXACT.x0.astype(kind)), solve(EXACT, method))


def test_the_callers_arrays_are_neither_changed_nor_kept(method):
    x0, y0, lower, rows = np.array([-5.0, 3]), np.ones(1), np.zeros(2), np.array([[1.0, 1]])
    curvature, limit = np.eye(2), np.array([2.0])
    arrays = (x0, y0, lower, rows, curvature, limit)
    for array in arrays:
        array.setflags(write=False)
    result = minimize(
        lambda x: x @ x / 2,
        x0,
        method=method,
        jac=lambda x: x,
        hess=lambda x: curvature,
        bounds=Bounds(lower, np.inf),
        constraints=LinearConstraint(rows, limit, limit),
        y0=y0,
    )
    assert result.x == pytest.approx([1, 1], abs=1e-4)
    returned = (result.x, result.y, result.z, result.jac[0])
    assert not any(np.shares_memory(a, b) for a in arrays for b in returned)


@either_way
@pytest.mark.parametrize("sparse", [False, True])
def test_functions_that_reuse_their_output_and_spoil_their_input(method, left_out, sparse):
    form = scipy.sparse.csr_array if sparse else np.array
    plain, buffers = as_callbacks(EXACT), {}

    def reusing(name):
        def function(*arguments):
            value = getattr(plain, name)(*arguments)
            if scipy.sparse.issparse(value):
                buffer = buffers.setdefault(name, form(np.ones(value.shape)))
                (buffer.data if sparse else buffer.ravel())[:] = value.toarray().ravel()
            else:
                buffer = buffers.setdefault(name, np.array(value))
                buffer[...] = value
            for array in arguments[:2]:
                array[:] = np.nan
            return buffer

        return function

    def spoil(state):
        state.x[:] = state.y[:] = np.nan

    names = ("objective", "constraints", *VALUES_ONLY)
    problem = as_callbacks(EXACT, **{name: reusing(name) for name in names} | left_out)
    result = solve(problem, method, max_iter=5, callback=spoil)
    expected = solve(as_callbacks(EXACT, **left_out), method, max_iter=5)
    assert result.x == pytest.approx(expected.x, abs=1e-8)


@pytest.mark.parametrize("limit", [1, 3, 1000])
def test_fun_is_f_at_a_point_that_was_visited(method, limit):
    seen = []
    result = minimize(
        lambda x: 1e4 * EXACT.objective(x),
        EXACT.x0,
        method=method,
        bounds=[(1, 5)] * 4,
        constraints=NonlinearConstraint(EXACT.constraints, EXACT.cl, EXACT.cu),
        callback=seen.append,
        maxiter=limit,
    )
    assert result.fun == 1e4 * EXACT.objective(result.x)
    candidates = [HS71_X] if result.success else seen
    at_start = abs(result.x - EXACT.x0).max() <= 0.05  # The barrier moves it off the bounds.
    assert any(result.x == pytest.approx(x, abs=1e-3) for x in candidates) or (
        at_start and limit < 9
    )


@either_way
def test_a_nested_solve_of_the_same_problem_changes_nothing(method, left_out):
    problem = as_callbacks(EXACT, **left_out)

    def nested(state):
        solve(problem, method, x0=[3, 3, 3, 3], max_iter=2)

    alone = solve(problem, method, max_iter=4)
    assert same_run(solve(problem, method, max_iter=4, callback=nested), alone)


def test_a_solve_nested_in_the_objective(method):
    def inner_minimum(x):
        def inner(t):
            return (t[0] - x[0]) ** 2 + t[0] ** 2

        return minimize(inner, [0], method=method, tol=1e-8).fun - x[0]

    result = minimize(inner_minimum, [3], method=method)
    assert result.x == pytest.approx([1], abs=1e-3)
