import pickle

import casadi
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from adaptal import Problem, solve
from tests.examples import as_callbacks, hs71


def test_casadi_derivatives_are_the_hand_computed_ones():
    problem = pickle.loads(pickle.dumps(hs71()))
    x = [1, 2, 3, 4]
    assert problem.objective(x) == 27
    assert problem.gradient(x).tolist() == [28, 4, 5, 6]
    assert problem.jacobian(x).toarray().tolist() == [[24, 12, 8, 6], [2, 4, 6, 8]]
    assert problem.hessian(x, [0, 1], 2).toarray()[0].tolist() == [18, 8, 8, 14]


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"xl": [1, 1]}, ValueError, r"xl has shape \(2,\), expected \(4,\)"),
        ({"xl": [1, 1, 6, 1]}, ValueError, r"crossed bounds: xl\[2\] = 6 is above xu\[2\] = 5"),
        ({"cl": [25, 41]}, ValueError, r"crossed bounds: cl\[1\]"),
        ({"xu": np.nan}, ValueError, r"xu\[0\] is nan"),
        ({"xl": np.inf}, ValueError, r"xl\[0\] is inf"),
        ({"x0": [1, np.nan, 1, 1]}, ValueError, r"x0\[1\] is nan"),
        ({"x0": np.ones((2, 2))}, ValueError, r"x0 has shape \(2, 2\)"),
        ({"x0": "here"}, TypeError, "x0 must hold real numbers"),
        ({"x0": []}, ValueError, "x0 is empty"),
        ({"cl": None, "cu": None}, ValueError, "constraints need cl, cu or both"),
        ({"constraints": None}, ValueError, "jacobian is given without constraints"),
        ({"constraints": None, "jacobian": None}, ValueError, "cl or cu is given without"),
        ({"objective": 3.0}, TypeError, "objective must be a function"),
    ],
)
def test_bad_arguments_are_refused_by_name(changes, error, words):
    with pytest.raises(error, match=words):
        as_callbacks(hs71(), **changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"objective": lambda x: x}, r"objective returned shape \(4,\), expected a scalar"),
        ({"objective": lambda x: None}, "objective returned None"),
        ({"gradient": lambda x: np.ones((2, 2))}, r"gradient returned shape \(2, 2\)"),
        ({"constraints": lambda x: x}, r"constraints returned shape \(4,\), expected shape \(2,\)"),
        ({"jacobian": lambda x: np.ones((4, 2))}, r"jacobian returned shape \(4, 2\)"),
        ({"hessian": lambda x, y, w: np.eye(3)}, r"hessian returned shape \(3, 3\)"),
        ({"hessian": lambda x, y, w: np.tri(4)}, "not symmetric"),
    ],
)
def test_bad_returns_are_refused_by_name(changes, words):
    with pytest.raises((ValueError, TypeError), match=words):
        solve(as_callbacks(hs71(), **changes))


def test_bad_expressions_are_refused():
    x, p = casadi.SX.sym("x", 2), casadi.SX.sym("p")
    with pytest.raises(ValueError, match="not in x: p"):
        Problem.from_casadi(x, p * x[0], [0, 0])
    with pytest.raises(ValueError, match="expected a scalar"):
        Problem.from_casadi(x, x, [0, 0])
    with pytest.raises(TypeError, match="column of CasADi symbols"):
        Problem.from_casadi(2 * x, x[0], [0, 0])


def test_huge_bounds_are_no_bounds():
    problem = hs71(xl=-1e20, xu=[None, 1e25, 5, np.inf])
    assert np.isinf(problem.xl).all()
    assert problem.xu.tolist() == [np.inf, np.inf, 5, np.inf]


@given(st.integers(0, 10**6), st.sampled_from([np.asarray, scipy.sparse.coo_array]))
def test_a_moving_pattern_keeps_every_value(seed, form):
    random = np.random.default_rng(seed)
    matrices = random.normal(size=(5, 2, 4)) * (random.random((5, 2, 4)) < 0.3)
    queue = iter(matrices)
    problem = as_callbacks(hs71(), jacobian=lambda x: form(next(queue)))
    for matrix in matrices:
        assert (problem.jacobian(problem.x0).toarray() == matrix).all()


@pytest.mark.parametrize("kind", [casadi.SX, casadi.MX])
def test_a_dense_row_beside_a_dense_column(kind):
    n, random = 1500, np.random.default_rng(0)
    x, at, y = kind.sym("x", n), random.normal(size=n), random.normal(size=n + 1)
    rows = [casadi.sumsqr(x), x * x[7]]
    problem = Problem.from_casadi(x, x[0], at, constraints=rows, cl=1)
    jacobian, hessian = np.vstack([2 * at, at[7] * np.eye(n)]), np.diag(np.full(n, y[0]))
    jacobian[1:, 7] += at
    hessian[7] += y[1:]
    assert np.allclose(problem.jacobian(at).toarray(), jacobian)
    assert np.allclose(problem.hessian(at, y).toarray(), hessian + hessian.T)
