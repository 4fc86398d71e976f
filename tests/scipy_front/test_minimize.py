import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from scipy.optimize import (
    BFGS,
    SR1,
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)
from scipy.sparse.linalg import aslinearoperator

from adaptal import Status, minimize
from tests.examples import HS71_F, HS71_X, HS71_Y, HS71_Z, hs71


def through_scipy(*arguments, **keywords):
    return scipy.optimize.minimize(*arguments, method=minimize, **keywords)


both_ways = pytest.mark.parametrize("front", [minimize, through_scipy])


def hs71_objective(x):
    return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]


@both_ways
@pytest.mark.parametrize("jac", [None, False, "2-point", "3-point", "cs"])
@pytest.mark.parametrize("hess", [None, "2-point", SR1()])
def test_hs71_from_values(front, jac, hess):
    rows = [
        {"type": "ineq", "fun": lambda x, least: x.prod() - least, "args": (25,)},
        NonlinearConstraint(lambda x: x @ x, 40, 40, jac or "2-point", BFGS()),
    ]
    result = front(
        hs71_objective, [1, 5, 5, 1], jac=jac, hess=hess, bounds=Bounds(1, 5), constraints=rows
    )
    assert result.success and result.fun == pytest.approx(HS71_F, rel=1e-6)
    assert np.concatenate(result.v) == pytest.approx([*HS71_Y, *HS71_Z], abs=1e-4)
    assert result.grad == pytest.approx(hs71().gradient(HS71_X), abs=1e-4)


@both_ways
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_matrix, aslinearoperator])
def test_mixed_constraints_agree_with_trust_constr(front, form):
    def arguments(form):
        disc = NonlinearConstraint(
            lambda x: x @ x,
            -np.inf,
            1,
            lambda x: form(2 * x[None]),
            lambda x, v: form(2 * v[0] * np.eye(3)),
        )
        line = LinearConstraint(scipy.sparse.csr_array([[1, -2, 0], [0, 0, 1]]), [0, -9], [0, 9])
        pairs = [(None, None), (0, None), (0.3, 2)]
        return {"jac": rosen_der, "hess": rosen_hess, "bounds": pairs, "constraints": (disc, line)}

    ours = front(rosen, [0.5, 0.5, 0.5], **arguments(form), tol=1e-7)
    theirs = scipy.optimize.minimize(
        rosen, [0.5] * 3, method="trust-constr", **arguments(scipy.sparse.csr_array), tol=1e-12
    )
    assert ours.success and ours.x == pytest.approx(theirs.x, abs=1e-4)
    for k in range(3):
        assert ours.v[k] == pytest.approx(theirs.v[k], abs=1e-2)
        assert ours.constr[k] == pytest.approx(theirs.constr[k], abs=1e-4)
        assert ours.jac[k] @ np.eye(3) == pytest.approx(theirs.jac[k].toarray(), abs=1e-3)


@both_ways
def test_args_jac_true_and_hessp(front):
    result = front(
        lambda x, shift: (rosen(x - shift), rosen_der(x - shift)),
        [0, 0],
        args=2,
        jac=True,
        hessp=lambda x, p, shift: rosen_hess_prod(x - shift, p),
    )
    assert result.success and result.x == pytest.approx([3, 3], abs=1e-4)
    assert result.method == "aal-tr" and result.v == []


@both_ways
def test_the_three_forms_of_callback(front):
    points, states = [], []

    def modern(intermediate_result):
        states.append(intermediate_result)
        raise StopIteration

    assert front(rosen, [0, 0], callback=lambda xk: points.append(xk)).nit == len(points)
    assert front(rosen, [0, 0], callback=modern).status == Status.stopped
    assert states[0].fun == rosen(points[0])
    assert front(rosen, [0, 0], callback=lambda xk, state: state.nit == 2).nit == 2


@both_ways
def test_options(front, capsys):
    result = front(rosen, [0, 0], options={"maxiter": 2, "disp": True, "method": "aal-ls"})
    assert (result.status, result.nit, result.method) == (Status.iteration_limit, 2, "aal-ls")
    assert result.message in capsys.readouterr().out
    assert front(rosen, [0, 0], options={"ftol": 1e-14}).stationarity <= 1e-8
    with pytest.warns(UserWarning, match="ignores the options initial_tr_radius, xtol"):
        assert front(rosen, [0, 0], options={"xtol": 1e-9, "initial_tr_radius": 2}).success


def test_eps_steps_over_noise():
    result = minimize(lambda x: np.round((x[0] - 2) ** 2, 5), [0], tol=1e-3, eps=0.1)
    assert result.x == pytest.approx([2], abs=1e-2)


def test_keep_feasible_on_a_constraint_warns():
    row = LinearConstraint([1, 1], -np.inf, 1, keep_feasible=True)
    with pytest.warns(UserWarning, match=r"may violate constraints\[0\]"):
        minimize(rosen, [0, 0], bounds=Bounds(0, 1, keep_feasible=True), constraints=row)


def test_linear_constraints_and_patterns_cost_few_evaluations():
    n = 60
    rows = [
        LinearConstraint(np.ones(n), 0, np.inf),
        NonlinearConstraint(lambda x: x**3, 1, np.inf, finite_diff_jac_sparsity=np.eye(n)),
    ]
    result = minimize(lambda x: x @ x, np.full(n, 2), jac=lambda x: 2 * x, constraints=rows)
    assert result.success and result.x == pytest.approx(np.ones(n), abs=1e-5)
    assert result.nfev <= 5 * result.njev


@pytest.mark.parametrize(
    ("more", "method"),
    [
        ({}, "aal-tr"),
        ({"hess": "2-point"}, "aal-tr"),
        ({"hess_sparsity": scipy.sparse.eye_array(3000)}, "barrier-al"),
    ],
)
def test_many_variables(more, method):
    target = np.linspace(-1, 1, 3000)
    result = minimize(
        lambda x: np.cosh(x - target).sum(),
        np.ones(target.size),
        jac=lambda x: np.sinh(x - target),
        bounds=Bounds(0, 2),
        **more,
    )
    assert result.success and result.method == method
    assert result.x == pytest.approx(np.maximum(target, 0), abs=2e-3)


def test_a_verdict_survives_a_large_third_derivative():
    result = minimize(lambda x: np.exp(1e3 * x[0]) - 1e3 * x[0], [2e-3])
    assert result.success and abs(1e3 * np.expm1(1e3 * result.x[0])) <= 1e-6


def test_rounding_that_hides_the_gradient_is_no_success():
    result = minimize(lambda x: 1e13 + rosen(x), [0, 0], maxiter=100)
    assert not result.success


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bounds": [(0, 1)] * 3}, "bounds has 3 pairs, but x0 has 2"),
        ({"bounds": [0, 1]}, "pairs"),
        ({"bounds": [(0, 1), (2, 1)]}, r"crossed bounds: l\[1\]"),
        ({"constraints": {"fun": rosen}}, r"constraints\[0\] needs the 'type'"),
        ({"constraints": {"type": "eq"}}, "has no 'fun'"),
        ({"constraints": [rosen]}, "must be a dict"),
        ({"constraints": LinearConstraint([1, 2, 3], 0, 0)}, "A has 3 columns"),
        ({"constraints": NonlinearConstraint(abs, [0] * 3, 9)}, r"constraints\[0\].*\(3,\)"),
        ({"constraints": NonlinearConstraint(abs, 0, 9, abs)}, r"jac of constraints\[0\] returned"),
        ({"jac": "4-point"}, "jac must be a function"),
        ({"jac": True}, "value and the gradient"),
        ({"hess": np.eye(2)}, "hess must be a function"),
        ({"options": {"maxitre": 3}}, "unknown option 'maxitre'"),
        ({"options": {"eps": 0}}, "eps must be one positive number"),
    ],
)
def test_bad_input_is_refused_by_name(changes, words):
    with pytest.raises((TypeError, ValueError), match=words):
        minimize(rosen, [0, 0], **changes)


def test_workers_evaluate_the_same_points():
    batches = []

    def recording(function, points):
        batches.append(len(points := list(points)))
        return map(function, points)

    statement = {
        "fun": lambda x: (x[0] - 1) ** 4 + (x[1] + x[2]) ** 2 + x[2] ** 2,
        "x0": [3.0, 2.0, 1.0],
        "constraints": {"type": "ineq", "fun": lambda x: x[0] * x[1] - 2},
    }
    alone = minimize(**statement)
    for workers in (recording, 2):
        shared = minimize(**statement, options={"workers": workers})
        assert shared.success and shared.nfev == alone.nfev and (shared.x == alone.x).all()
    assert max(batches) >= 6
    with pytest.raises(ValueError, match="workers must be"):
        minimize(**statement, workers=0)


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1], [1, 0]])
def test_multipliers_are_slsqps(order):
    kinds = [
        {"type": "ineq", "fun": lambda x: [1 - x[0], x[1] + 9]},
        NonlinearConstraint(lambda x: [x[1], x[2], x[3] + x[4]], [-1, 4, 1], [0.5, 9, 1]),
        {"type": "eq", "fun": lambda x: x[4] - 7},
    ]
    given = {"fun": lambda x: ((x - 2) ** 2).sum(), "x0": np.zeros(5)}
    given["constraints"] = [kinds[k] for k in order]
    theirs = scipy.optimize.minimize(**given, method="SLSQP", tol=1e-12)
    ours = minimize(**given)
    assert ours.multipliers == pytest.approx(theirs.multipliers, abs=1e-4)
    assert (ours.niter, ours.optimality) == (ours.nit, ours.stationarity)


@pytest.mark.parametrize(
    "callback",
    [
        lambda intermediate_result: intermediate_result.niter == 2,
        lambda x, state=None: state.nit == 2 and state.constr_violation + state.optimality >= 0,
    ],
)
def test_trust_constrs_callbacks_stop_by_returning_true(callback):
    assert minimize(rosen, [0.0, 0.0], callback=callback).nit == 2


def test_a_keyword_of_a_later_scipy_is_taken():
    assert minimize(rosen, [0.0, 0.0], new_parameter=None).success
    with pytest.warns(scipy.optimize.OptimizeWarning, match="Did you mean 'max_iter'"):
        scipy.optimize.minimize(rosen, [0.0, 0.0], method=minimize, options={"max_itr": 1})


def test_a_stop_iteration_within_a_difference_is_the_users():
    values = iter([1.0, 2.0, 3.0])
    with pytest.raises(StopIteration):
        minimize(lambda x: next(values), np.zeros(4))
