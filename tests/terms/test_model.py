"""The modelling layer, against CasADi on the same problem written out as one graph."""

import pickle

import casadi
import numpy as np
import pytest
from numpy.testing import assert_allclose

import adaptal
from adaptal.terms import Differentiated, Model, Whole
from tests.examples import assert_same_functions


def element(a, b, c, k):
    return k * casadi.sin(a * b) + a * c**2 + casadi.exp(b - c)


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


@pytest.mark.parametrize("seed", range(10))
def test_sums_within_sums(seed):
    random = np.random.default_rng(seed)
    n, k, m, count = random.integers(1, 6), random.integers(1, 8), 3, random.integers(1, 80)
    model = Model()
    known = np.append(model.variables("v", n), model.sums(k))
    targets = np.r_[known, model.objective_row, model.rows(m, upper=0)]
    into = np.sort(random.integers(n, targets.size, size=count))
    picks, w = random.integers(np.minimum(into, n + k), size=(2, count)), random.normal(size=count)
    matrix, order = random.normal(size=(m, n + k)), random.permutation(count)

    def formula(a, b, w):
        return w * casadi.sin(a) * casadi.tanh(b) / 3

    model.add(targets[into[order]], formula, *known[picks[:, order]], w=w[order])
    model.add_linear(targets[-m:], matrix, known)
    x = casadi.SX.sym("x", n)
    values = [*x.elements(), *[casadi.SX(0)] * (k + 1 + m)]
    for row, (a, b), weight in zip(into, picks.T, w.tolist(), strict=True):
        values[row] = values[row] + formula(values[a], values[b], weight)
    c = casadi.vcat(values[-m:]) + casadi.DM(matrix) @ casadi.vcat(values[: n + k])
    written_out = adaptal.Problem.from_casadi(x, values[n + k], np.zeros(n), constraints=c, cu=0)
    assert_same_functions(model.problem(), written_out, random)


UNARY = "sin cos tan asin acos atan sinh cosh tanh asinh atanh exp expm1 log log1p sqrt erf fabs"
BINARY = "atan2 hypot power constpow copysign fmod fmin fmax lt le eq ne logic_and logic_or"


def test_every_operation_agrees_with_casadi():
    def formula(a, b):
        unary = [*UNARY.split(), "sign", "floor", "ceil", "logic_not"]
        others = [casadi.acosh(1 + a), 1 / a, a / b, 2 * a - b, -a, casadi.if_else(a < b, a, b * b)]
        binary = [getattr(casadi, name)(a, b) for name in BINARY.split()]
        return casadi.vcat([*(getattr(casadi, name)(a) for name in unary), *binary, *others])

    model, x = Model(), casadi.SX.sym("x", 2)
    y = 1.0 + model.equate(formula, *model.variables("v", 2))
    theirs = adaptal.Problem.from_casadi(x, 0, [0, 0], constraints=formula(x[0], x[1]), cl=0)
    for at in ([0.3, 0.8], [0.9, 0.4], [0.5, 0.5]):
        assert_allclose(model.problem().constraints(at), theirs.constraints(at))
        assert_allclose(model.problem().hessian(at, y).toarray(), theirs.hessian(at, y).toarray())


def test_given_derivatives_replace_the_chain_rule():
    def formula(v):
        root = casadi.sqrt(casadi.fabs(v))
        return Differentiated(v * v * root, 2.5 * v * root, 3.75 * root)

    model = Model()
    model.objective(formula, model.variables("v", 2))
    assert model.problem().gradient([0, 4]).tolist() == [0, 20]
    assert model.problem().hessian([0, 4], [], 2).diagonal().tolist() == [0, 15]


def test_a_model_without_terms_is_zero():
    model = Model()
    model.variables("v", 2), model.sums(1), model.rows(1, upper=1)
    assert adaptal.solve(model.problem()).fun == 0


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
    with pytest.raises(ValueError, match="no variable 2"):
        model.objective(lambda v: v, v + 1)
    with pytest.raises(ValueError, match="no row 0"):
        model.add(0, lambda v: v, v)
    with pytest.raises(ValueError, match="symbol stray"):
        model.objective(lambda v: v * casadi.SX.sym("stray"), v)
    with pytest.raises(ValueError, match="operation that terms lack"):
        model.objective(casadi.erfinv, v)
    with pytest.raises(ValueError, match=r"shape \(2, 2\), expected \(1, 2\)"):
        model.add_linear(model.objective_row, np.eye(2), v)
    first, second = model.sums(2)
    model.add(first, lambda s: s, second)
    with pytest.raises(ValueError, match="only on sums that were made before it"):
        model.problem()
