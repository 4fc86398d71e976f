import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptal import judge
from tests.examples import HS71_X, HS71_Y, hs71, random_nonconvex, symbolic


def test_a_published_solution_passes_with_its_signs_alone():
    assert max(judge(hs71(), HS71_X, HS71_Y)) < 1e-8
    assert judge(hs71(), HS71_X, -HS71_Y).stationarity > 0.1


@given(st.integers(0, 10**6))
def test_the_residuals_follow_their_definition(seed):
    problem, random = random_nonconvex(seed), np.random.default_rng(seed)
    x, y = random.uniform(-2, 2, problem.n), 10 * random.normal(size=problem.m)
    c, g = problem.constraints(x), problem.gradient(x)
    nearest = np.clip(c, problem.cl, problem.cu)

    def gap(d, v, lower, upper):
        return max(abs(d) * np.clip(np.where(d > 0, v - lower, upper - v), 0, 1))

    gaps = (
        gap(g + problem.jacobian(x).T @ y, x, problem.xl, problem.xu),
        gap(-y, c, problem.cl, problem.cu),
    )
    expected = (
        max(abs(c - nearest) / np.maximum(1, abs(nearest))),
        max(gaps) / max(1, *abs(y), *abs(g)),
    )
    assert judge(problem, x, y) == pytest.approx(expected)


def test_a_point_outside_its_bounds_is_violated_but_never_evaluated_there():
    problem = symbolic(1, lambda x: x**2.5, [1], xl=0)
    assert judge(problem, [-0.5]).violation == 0.5


def test_what_is_not_finite_never_passes():
    assert judge(hs71(), [np.nan, 1, 1, 1]) == (np.inf, np.inf)
    assert judge(hs71(), HS71_X, [np.nan, 0]).stationarity == np.inf
