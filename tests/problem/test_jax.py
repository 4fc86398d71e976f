import pickle
import sys

import numpy as np
import pytest

import adaptal
from tests.examples import HS71_F, hs71

jax = pytest.importorskip("jax")
jnp = jax.numpy


@pytest.fixture(scope="module")
def problem():
    return adaptal.Problem.from_jax(
        lambda x: x[0] * x[3] * x[:3].sum() + x[2],
        [1, 5, 5, 1],
        constraints=lambda x: [x.prod(), x @ x],
        xl=1,
        xu=5,
        cl=[25, 40],
        cu=[None, 40],
    )


def test_values_and_products_agree_with_casadi_in_double_precision(problem):
    reference, random = hs71(), np.random.default_rng(0)
    for _ in range(5):
        x, v, y = random.uniform(1, 5, 4), random.normal(size=4), random.normal(size=2)
        ours, theirs = (
            np.hstack(
                [
                    *(p.objective(x), p.constraints(x), p.gradient(x)),
                    *(p.jacobian(x) @ v, p.jacobian(x).T @ y, p.hessian(x, y, 0.3) @ v),
                ]
            )
            for p in (problem, reference)
        )
        assert ours == pytest.approx(theirs, rel=1e-12)


def test_it_is_solved_and_the_user_s_precision_is_left_alone(problem):
    seen = set()
    result = adaptal.solve(problem, callback=lambda _: seen.add(jnp.ones(1).dtype.name))
    assert result.success and result.fun == pytest.approx(HS71_F, rel=1e-6)
    assert seen == {"float32"}


def test_bounds_alone_and_maximizing():
    hill = adaptal.Problem.from_jax(lambda x: -jnp.sum((x - 2) ** 2), [0, 0], xu=[1, 3], maximize=1)
    result = adaptal.solve(hill)
    assert result.success and [result.fun, *result.x] == pytest.approx([-1, 1, 2])


def test_pickling_keeps_the_precision_of_the_arrays_that_a_function_holds():
    with jax.enable_x64(True):
        third = jnp.array([1 / 3])
    copy = pickle.loads(pickle.dumps(adaptal.Problem.from_jax(lambda x: third @ x, [1])))
    assert copy.objective([1]) == 1 / 3


def test_a_study_takes_it(problem):
    (row,) = adaptal.compare(problem, "aal-tr", jobs=1, progress=False).rows
    assert row["solved"] and row["fun"] == pytest.approx(HS71_F, rel=1e-5)


@pytest.mark.parametrize(
    ("objective", "error", "words"),
    [
        (lambda x: x, ValueError, "expected a scalar"),
        (lambda x: None, TypeError, "returned None"),
        (lambda x: np.sin(x).sum(), TypeError, "jax.numpy"),
        (lambda x: x[0] if x[0] > 0 else x[1], TypeError, "jnp.where"),
        (lambda x: x.astype("float32").sum(), TypeError, "returned float32"),
        (3.0, TypeError, "must be a function"),
    ],
)
def test_a_faulty_function_is_refused_at_once(objective, error, words):
    with pytest.raises(error, match=words):
        adaptal.Problem.from_jax(objective, [1, 2])


def test_without_jax_the_extra_is_named(monkeypatch):
    monkeypatch.delitem(sys.modules, "adaptal._problem.jax_functions", raising=False)
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(ImportError, match=r"adaptal\[jax\]"):
        adaptal.Problem.from_jax(sum, [1])


@pytest.mark.parametrize(
    ("n", "arguments", "sparse"),
    [
        (6, {}, False),
        (400, {}, True),
        (
            6,
            {
                "jacobian_sparsity": np.eye(5, 6) + np.eye(5, 6, 1),
                "hessian_sparsity": np.eye(6) + np.eye(6, k=1),
            },
            True,
        ),
    ],
)
def test_matrices_agree_with_products(n, arguments, sparse):
    given = {
        "constraints": lambda x, p: p * x[1:] * jnp.sin(x[:-1]),
        "cl": 0,
        "p": [0.0],
        "x0": np.zeros(n),
    }
    problems = [
        adaptal.Problem.from_jax(lambda x, p: jnp.sum(x**4), **given, **own).at([2])
        for own in (arguments, {"matrices": False})
    ]
    x, y, v = (np.random.default_rng(size).normal(size=size) for size in (n, n - 1, 2 * n))
    for pair in zip(*((each.jacobian(x), each.hessian(x, y, 3)) for each in problems), strict=True):
        assert pair[0] @ v[:n] == pytest.approx(pair[1] @ v[:n]) and not hasattr(pair[1], "nnz")
    assert problems[0].jacobian(x).nnz == (n - 1) * (2 if sparse else n)


def test_a_large_dense_problem_keeps_its_products():
    problem = adaptal.Problem.from_jax(lambda x: jnp.sum(x**2) ** 2, np.ones(5000))
    assert not hasattr(problem.hessian(problem.x0, []), "nnz")
