import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptal._linalg.saddle import SaddleSystem
from tests.matrices import BACKENDS, sparse, symmetric


@pytest.mark.parametrize("backend", ["auto", *BACKENDS])
@given(seed=st.integers(0, 10**6), n=st.integers(1, 8), m=st.integers(0, 8))
def test_inertia_and_solution_match_dense_algebra(backend, seed, n, m):
    random, system = np.random.default_rng(seed), SaddleSystem(backend)
    hessian = random.normal(size=(n, n)) * (random.random((n, n)) < 0.4)
    hessian += hessian.T
    jacobian = random.normal(size=(m, n)) * (random.random((m, n)) < 0.6)
    stored = symmetric(hessian), 0.5, sparse(jacobian)
    for shift in (0.01, 10.0, 0.1):
        free, bottom = random.random(n) < 0.8, random.uniform(0.1, 2, m)
        top = np.where(np.outer(free, free), 0.5 * hessian + shift * np.eye(n), np.eye(n))
        matrix = np.block([[top, (jacobian * free).T], [jacobian * free, -np.diag(bottom)]])
        convex = (np.linalg.eigvalsh(matrix) > 0).sum() == n
        assert system.factor(*stored, np.full(n, shift), bottom, free) == convex
        if convex:
            right_side = random.normal(size=n + m)
            assert matrix @ system.solve(right_side) == pytest.approx(right_side, abs=1e-7)


@pytest.mark.parametrize("backend", ["auto", *BACKENDS])
def test_a_singular_matrix_is_refused_after_a_good_one(backend):
    system, free = SaddleSystem(backend), np.ones(2, bool)
    stored = symmetric(np.ones((2, 2))), 1.0, sparse(np.zeros((0, 2)))
    assert system.factor(*stored, np.ones(2), np.empty(0), free)
    assert not system.factor(*stored, np.zeros(2), np.empty(0), free)
