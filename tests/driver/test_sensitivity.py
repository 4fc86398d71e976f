"""Parameters, and sensitivities against differences of solves."""

import pickle

import casadi
import numpy as np
import pytest

import adaptal
from adaptal import Problem
from adaptal._linalg import saddle


def stated(n, objective, constraints=None, p=(1.0,), x0=0.3, **limits):
    x, q = casadi.SX.sym("x", n), casadi.SX.sym("p", len(p))
    rows = constraints and constraints(x, q)
    start = np.full(n, x0)
    return Problem.from_casadi(
        x, objective(x, q), start, constraints=rows, parameters=q, p=p, **limits
    )


def random_problem(seed):
    """Convex, in units from 1e-2 to 1e2, with an equation, three inequalities and a box."""
    random = np.random.default_rng(seed)
    n, sense = int(random.integers(5, 10)), 1 - 2 * (seed % 2)
    unit, aim = 10 ** random.uniform(-2, 2, n), 2 * random.normal(size=n)
    a, b = random.normal(size=(4, n)), random.normal(size=(n, 3))

    def objective(x, p):
        return sense * (casadi.sumsqr(x / unit - aim - b @ p) + p[0] * casadi.exp(x[0] / unit[0]))

    def constraints(x, p):
        u = x / unit
        return a @ u + casadi.vertcat(
            p[1] / 9, p[2] * casadi.sumsqr(u) - 1, -p[0], u[1] ** 2 - p[1]
        )

    box = {"xl": -unit, "xu": 0.7 * unit, "cl": [0, None, None, None], "cu": 0}
    return stated(
        n, objective, constraints, random.uniform(0.3, 0.6, 3), 0, maximize=sense < 0, **box
    ), unit


def test_they_match_differences_of_solves():
    active_bounds = active_rows = 0
    for seed in range(50):
        problem, unit = random_problem(seed)
        result = adaptal.solve(problem)
        found = adaptal.sensitivity(problem, result)
        assert found.success
        for k, step in enumerate(1e-4 * np.eye(3)):
            up, down = (adaptal.solve(problem.at(problem.p + h), tol=1e-11) for h in (step, -step))
            close = {"rel": 1e-5, "abs": 1e-5}
            assert found.x[:, k] / unit == pytest.approx((up.x - down.x) / 2e-4 / unit, **close)
            assert found.y[:, k] == pytest.approx((up.y - down.y) / 2e-4, **close)
            assert found.fun[k] == pytest.approx((up.fun - down.fun) / 2e-4, **close)
        active_bounds += (abs(result.z * unit) > 1e-2).any()
        active_rows += (result.y[1:] > 1e-2).any()
    assert min(active_bounds, active_rows) >= 35


@pytest.mark.parametrize("method", ["auto", "aal-ls"])
@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (
            lambda: stated(2, lambda x, p: casadi.sumsqr(x - p), xu=[5, 1]),
            "weakly.*bound of variable 1",
        ),
        (
            lambda: stated(2, lambda x, p: casadi.sumsqr(x - p), lambda x, p: x[0] + x[1], cu=2),
            "weakly.*constraint 0",
        ),
        (
            lambda: stated(
                2, lambda x, p: casadi.sumsqr(x), lambda x, p: [x[0] - p, 2 * x[0] - 2], cl=0
            ),
            "dependent: constraint 0, constraint 1",
        ),
        (lambda: stated(2, lambda x, p: (x[0] + x[1] - p) ** 2), "reduced Hessian is singular"),
        (lambda: stated(1, lambda x, p: x**4 - p * x, p=[0.0], x0=1), "Hessian is singular"),
        (
            lambda: stated(1, lambda x, p: (x - casadi.fabs(p)) ** 2, p=[0.0]),
            "not smooth in parameter 0",
        ),
    ],
)
def test_where_there_are_none_it_says_why(problem, reason, method):
    result = adaptal.solve(problem := problem(), method)
    with pytest.warns(UserWarning, match=reason):
        found = adaptal.sensitivity(problem, result)
    assert not found.success and np.isnan(found.x).all() and np.isnan(found.y).all()


def from_jax():
    pytest.importorskip("jax")
    return Problem.from_jax(
        lambda x, p: x @ x, [1, 1], constraints=lambda x, p: p @ x, cl=1, p=[3, 4]
    )


@pytest.mark.parametrize(
    "build",
    [
        lambda: stated(2, lambda x, p: casadi.sumsqr(x), casadi.dot, [3, 4], cl=1),
        lambda: Problem(lambda x, p: x @ x, [1, 1], constraints=np.dot, cl=1, p=[3, 4]),
        lambda: Problem(
            lambda x, p: x @ x,
            [1, 1],
            gradient=lambda x, p: 2 * x,
            constraints=np.dot,
            cl=1,
            p=[3, 4],
            jacobian=lambda x, p: p,
            hessian=lambda x, y, weight, p: 2 * weight * np.eye(2),
        ),
        from_jax,
    ],
)
def test_the_nearest_point_of_a_half_plane(build):
    cloudpickle = pytest.importorskip("cloudpickle")
    first = build()
    moved, p = pickle.loads(cloudpickle.dumps(first.at([1, 2]))), np.array([1.0, 2.0])
    result = adaptal.solve(moved)
    assert result.x == pytest.approx(p / 5, abs=1e-5) and adaptal.solve(moved, "ipopt").success
    assert adaptal.solve(first).x == pytest.approx([0.12, 0.16], abs=1e-5)
    found = adaptal.sensitivity(moved, result)
    assert found.x == pytest.approx(np.eye(2) / 5 - 2 * np.outer(p, p) / 25, abs=1e-4)
    with pytest.raises(ValueError, match="p has shape"):
        first.at([1, 2, 3])


def test_solves_at_other_values_share_one_analysis(monkeypatch):
    chosen, choose = [], saddle.choose_backend
    monkeypatch.setattr(saddle, "choose_backend", lambda *a: chosen.append(1) or choose(*a))
    problem = stated(200, lambda x, p: casadi.sumsqr(x - p), lambda x, p: x[1:] * x[:-1], cu=4)
    assert [adaptal.solve(problem.at([p])).x[0] for p in (1, -1.5)] == pytest.approx(
        [1, -1.5], abs=1e-5
    )
    assert len(chosen) == 1


def test_what_is_refused():
    problem = stated(1, lambda x, p: casadi.cosh(x - p))
    with pytest.raises(ValueError, match="need a solution"):
        adaptal.sensitivity(problem, adaptal.solve(problem, max_iter=0))
    plain = Problem(np.sum, [1])
    for call in (lambda: plain.at([1]), lambda: adaptal.sensitivity(plain, {})):
        with pytest.raises(ValueError, match="no parameters"):
            call()
