"""The multipliers that the judge finds for a point that came without any."""

import casadi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse.linalg import aslinearoperator

import adaptal
from tests.examples import HS71_X, HS71_Y, as_callbacks, hs71, planted_qp, symbolic


def judged(problem, x):
    return adaptal.solve(problem, adaptal.Solver("given", lambda *_: {"x": x}))


def test_the_published_multipliers_of_hs71():
    result = judged(hs71(), HS71_X)
    assert result.success and result.y == pytest.approx(HS71_Y, abs=1e-6)


@given(st.integers(0, 10**6), st.booleans())
def test_planted_multipliers_are_found_and_a_wrong_point_gets_none(seed, operators):
    problem, x, y = planted_qp(seed)
    problem = as_callbacks(problem, aslinearoperator) if operators else problem
    result = judged(problem, x)
    assert result.success and result.y == pytest.approx(y, abs=1e-5)
    assert not judged(problem, x + 0.01).success


@given(st.integers(0, 10**6))
def test_a_degenerate_vertex_gets_multipliers_of_the_right_signs(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(12, 4)) * 10 ** random.uniform(-3, 3, (12, 1))
    costs = -(random.random(12) / abs(rows).max(axis=1)) @ rows
    assert linprog(costs, rows, np.zeros(12), bounds=(None, None)).fun == pytest.approx(0, abs=1e-6)
    problem = symbolic(4, lambda x: casadi.dot(costs, x), np.ones(4), lambda x: rows @ x, cu=0)
    assert judged(problem, np.zeros(4)).success


def test_a_repeated_row_buys_no_huge_multipliers():
    problem = symbolic(2, lambda x: x[0] ** 2 + x[1], [5, 0], lambda x: [x[1], x[1]], cl=0, cu=0)
    result = judged(problem, [5, 0])
    assert not result.success and abs(result.y).max() < 10 and result.y.sum() == pytest.approx(-1)


def test_a_maximum_on_a_limit_is_no_minimum():
    assert not judged(symbolic(1, lambda x: x, [0], lambda x: x, cu=1), [1]).success
    assert judged(symbolic(1, lambda x: x, [0], lambda x: x, cu=1, maximize=True), [1]).success
