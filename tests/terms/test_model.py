"""The modelling layer, against CasADi on the same problem written out as one graph."""

import pickle

import casadi
import numpy as np
import pytest
from numpy.testing import assert_allclose

import adaptal
from adaptal.terms import Model, Whole


def element(a, b, c, k):
    return k * casadi.sin(a * b) + a * c**2 + casadi.exp(b - c)


def assert_same_functions(ours, theirs, random):
    x, y = random.normal(size=theirs.n), random.normal(size=theirs.m)
    for function in ("objective", "constraints", "gradient"):
        assert_allclose(getattr(ours, function)(x), getattr(theirs, function)(x), atol=1e-10)
    assert_allclose(ours.jacobian(x).toarray(), theirs.jacobian(x).toarray(), atol=1e-10)
    hessians = [problem.hessian(x, y, -0.7).toarray() for problem in (ours, theirs)]
    assert_allclose(*hessians, atol=1e-10)


@pytest.mark.parametrize("seed", range(10))
def test_terms_that_share_rows_and_repeat_variables(seed):
    random = np.random.default_rng(seed)
    n, m, count = random.integers(1, 7), random.integers(1, 4), random.integers(0, 12)
    picks, k = random.integers(n, size=(3, count)), random.normal(size=count)
    targets = random.integers(m, size=count)

    model = Model()
    v = model.variables("v", n)
    model.objective(element, *v[picks], k=-k)
    model.add(model.rows(m, upper=0)[targets], element, *v[picks[::-1]], k=k)

    x, f, c = casadi.SX.sym("x", n), 0, casadi.SX.zeros(m)
    for (a, b, d), weight, row in zip(picks.T, k.tolist(), targets, strict=True):
        f += element(x[a], x[b], x[d], -weight)
        c[row] += element(x[d], x[b], x[a], weight)
    written_out = adaptal.Problem.from_casadi(x, f, np.zeros(n), constraints=c, cu=0)
    assert_same_functions(model.problem(), written_out, random)
    assert_same_functions(pickle.loads(pickle.dumps(model.problem())), written_out, random)


def test_whole_axes_and_several_outputs_keep_numpy_order():
    random = np.random.default_rng(0)
    x, b = random.normal(size=25), random.normal(size=(4, 3))
    model = Model()
    a, s = model.variables("a", (4, 2, 3)), model.variables("s", ())
    rows = model.equate(lambda a, s, b: s * (a @ b), Whole(a, axes=2), s, b=Whole(b))
    expected = x[s] * np.einsum("kij,kj->ki", x[a], b)
    assert_allclose(model.problem().constraints(x)[rows], expected)


def test_results_survive_the_next_evaluation():
    model = Model()
    model.equate(lambda v: v**3, model.variables("v", 2))
    functions, x = model.problem()._functions, np.array([1.0, 2.0])
    c, jacobian = functions.values(x)[1], functions.derivatives(x)[1]
    hessian = functions.hessian(x, np.ones(2), 1.0)
    functions.values(-x), functions.hessian(-x, x, 1.0)
    assert functions.derivatives(3 * x)[1].indices is jacobian.indices
    assert_allclose([c, jacobian.data, hessian.data], [[1, 8], [3, 12], [6, 12]])


def test_fixing_sets_bounds_and_start():
    model = Model()
    v = model.variables("v", 3, start=5, lower=0)
    model.fix(v[[0, 2]], [1, 2])
    model.objective(lambda v: v, v)
    problem = model.problem()
    assert_allclose([problem.x0, problem.xl, problem.xu], [[1, 5, 2], [1, 0, 2], [1, np.inf, 2]])


def test_mistakes_in_a_model_are_named():
    model = Model()
    v = model.variables("v", 2)
    with pytest.raises(ValueError, match="already has variables called 'v'"):
        model.variables("v", 1)
    with pytest.raises(TypeError, match="pass data by keyword"):
        model.objective(lambda v, w: v * w, v, np.ones(2))
