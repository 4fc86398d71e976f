"""What every method owes its user."""

import casadi
import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

from adaptal import Status, solve
from tests.examples import (
    HS71_F,
    HS71_X,
    HS71_Y,
    HS71_Z,
    OURS,
    as_callbacks,
    hs71,
    planted_qp,
    symbolic,
)

pytestmark = pytest.mark.parametrize("method", OURS)


@pytest.mark.parametrize("convert", [lambda m: m.toarray(), scipy.sparse.csc_matrix])
def test_hs71(method, convert):
    result = solve(as_callbacks(hs71(), convert), method)
    assert result.success and result.status == Status.optimal
    assert result.fun == pytest.approx(HS71_F, rel=1e-4)
    for found, published in ((result.x, HS71_X), (result.y, HS71_Y), (result.z, HS71_Z)):
        assert found == pytest.approx(published, abs=1e-3)


def test_planted_solutions(method):
    for seed in range(10):
        problem, x, y = planted_qp(seed)
        result = solve(problem, method)
        assert result.success
        assert result.x == pytest.approx(x, abs=2e-3) and result.y == pytest.approx(y, abs=1e-2)


def test_no_constraints(method):
    rosenbrock = symbolic(2, lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, [-1.2, 1])
    result = solve(rosenbrock, method)
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-4) and result.y.size == 0


def test_maximizing_reports_its_own_sense_and_the_minimized_signs(method):
    problem = symbolic(2, casadi.sum1, [0.1, 0.2], casadi.sumsqr, cl=1, cu=2, maximize=True)
    result = solve(problem, method)
    assert result.fun == pytest.approx(2, rel=1e-4) and result.y == pytest.approx([0.5], rel=1e-3)


def test_fixed_variables_keep_their_value_and_get_multipliers(method):
    problem = symbolic(
        2, lambda x: casadi.sumsqr(x), [0, 0], casadi.sum1, xl=[3, None], xu=[3, None], cl=4, cu=4
    )
    result = solve(problem, method)
    assert result.x[0] == 3 and result.z == pytest.approx([-4, 0], abs=1e-3)


def test_all_variables_fixed(method):
    def fixed(bound):
        return symbolic(2, casadi.sumsqr, [0, 0], casadi.sum1, xl=[1, -2], xu=[1, -2], cu=bound)

    result = solve(fixed(0), method)
    assert result.success and result.z.tolist() == [-2, 4]
    assert solve(fixed(-2), method).status == Status.infeasible


def test_a_fixed_variable_needs_no_derivative(method):
    problem = symbolic(2, lambda x: casadi.sqrt(x[0]) + x[1] ** 2, [0, 1], xl=[0, -1], xu=[0, 2])
    assert solve(problem, method).success


def test_functions_are_called_within_the_bounds_and_counted(method):
    inner, calls = hs71(), []

    def objective(x):
        calls.append(x)
        return inner.objective(x)

    result = solve(as_callbacks(inner, objective=objective, x0=[0, 9, 9, -3]), method)
    assert result.nfev == len(calls) and np.min(calls) >= 1 and np.max(calls) <= 5


@pytest.mark.parametrize("function", ["objective", "gradient", "constraints", "jacobian"])
def test_trial_points_that_are_not_finite_are_rejected(method, function):
    inner, failed = as_callbacks(hs71()), []
    random = np.random.default_rng(1)

    def flaky(x):
        failed.append(len(failed) > 0 and (len(failed) == 1 or random.random() < 0.2))
        return getattr(inner, function)(x) * (np.nan if failed[-1] else 1)

    result = solve(as_callbacks(inner, **{function: flaky}), method)
    assert any(failed) and result.fun == pytest.approx(HS71_F, rel=1e-4)


@pytest.mark.parametrize(
    "function", ["objective", "gradient", "constraints", "jacobian", "hessian"]
)
def test_a_start_that_is_not_finite_names_the_function(method, function):
    inner = as_callbacks(hs71())
    broken = {function: lambda *arguments: np.nan * getattr(inner, function)(*arguments)}
    result = solve(as_callbacks(inner, x0=[2, 2, 2, 2], **broken), method)
    assert result.status == Status.evaluation_error and not result.success
    assert function in result.message


@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration, ValueError])
def test_an_exception_reaches_the_user(method, error):
    inner, calls = hs71(), []

    def constraints(x):
        calls.append(x)
        if len(calls) == 3:
            raise error("mine")
        return inner.constraints(x)

    with pytest.raises(error, match="mine"):
        solve(as_callbacks(inner, constraints=constraints), method)


def test_an_infeasible_problem_ends_at_its_least_violation(method):
    problem = symbolic(
        2, casadi.sumsqr, [3, 1], lambda x: [x[0] + x[1], x[0] + x[1]], cl=[2, None], cu=[None, 1]
    )
    result = solve(problem, method)
    if method in ("hyperbolic", "log-sigmoid"):
        # Their terms grow only linearly, so their iterates do not minimize the squared violation.
        assert result.status == Status.stalled and not result.success
        return
    assert result.status == Status.infeasible and not result.success
    assert result.x.sum() == pytest.approx(1.5, abs=1e-3)


def test_unbounded(method):
    problem = symbolic(2, lambda x: -x[0] - x[1], [1, 0], lambda x: x[0] - 2 * x[1], cl=1, cu=1)
    assert solve(problem, method).status == Status.unbounded


@pytest.mark.parametrize("limit", [{"xu": 1e14}, {"constraints": lambda x: x, "cu": 1e14}])
def test_a_far_solution_is_not_called_unbounded(method, limit):
    result = solve(symbolic(1, lambda x: -x, [1], **limit), method, max_iter=300)
    assert result.status != Status.unbounded


def test_a_tiny_constraint_is_met(method):
    problem = symbolic(1, lambda x: x**2, [0], lambda x: 1e-9 * (x - 1), cl=0, cu=0)
    result = solve(problem, method)
    assert result.success and result.x == pytest.approx([1], abs=1e-4)


def test_a_flat_objective_is_minimized(method):
    result = solve(symbolic(1, lambda x: 1e-9 * (x - 5) ** 2, [0]), method)
    assert result.success and result.x == pytest.approx([5], abs=1e-3)


def test_one_huge_gradient_entry_hides_no_other(method):
    problem = symbolic(2, lambda x: 1e8 * x[0] + (x[1] - 3) ** 2, [0, 0], xl=[0, None])
    result = solve(problem, method)
    assert result.success and result.x == pytest.approx([0, 3], abs=1e-2)


def test_a_jacobian_that_is_zero_at_the_start(method):
    problem = symbolic(2, lambda x: x[0] ** 2 + 2 * x[1] ** 2, [0, 0], casadi.sumsqr, cl=1, cu=1)
    result = solve(problem, method)
    assert result.success and result.fun == pytest.approx(1, abs=1e-4)


def test_redundant_equalities(method):
    def rows(x):
        return [x[0] + x[1], 2 * x[0] + 2 * x[1], x[0] + x[1]]

    problem = symbolic(2, casadi.sumsqr, [3, 0], rows, cl=[2, 4, 2], cu=[2, 4, 2])
    assert solve(problem, method).x == pytest.approx([1, 1], abs=1e-4)


def test_limits_return_the_best_point(method):
    result = solve(hs71(), method, max_iter=2, history=True)
    assert (result.status, result.nit, result.success) == (Status.iteration_limit, 2, False)
    assert result.violation == pytest.approx(result.history["violation"].min())
    assert result.fun == hs71().objective(result.x)
    feasible = symbolic(2, casadi.sum1, [0.1, 0.2], casadi.sumsqr, cu=1)
    assert solve(feasible, method, max_iter=1).violation <= 1e-5
    assert solve(hs71(), method, time_limit=0).status == Status.time_limit


def test_a_callback_stops_the_solve(method):
    def stop(state):
        raise StopIteration

    result = solve(hs71(), method, callback=stop)
    assert (result.status, result.nit) == (Status.stopped, 1)


def test_products_alone_suffice(method):
    if method == "barrier-al":
        pytest.skip("barrier-al factorizes, and refuses operators")
    problem, x, y = planted_qp(0)
    result = solve(as_callbacks(problem, aslinearoperator), method)
    assert result.success and result.x == pytest.approx(x, abs=1e-3)
    assert result.y == pytest.approx(y, abs=1e-2)
