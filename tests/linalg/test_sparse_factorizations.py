import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from adaptal._linalg.elimination import eliminate
from adaptal._linalg.simplicial_ldl import SimplicialLdl
from adaptal._linalg.supernodal_ldl import SupernodalLdl
from tests.matrices import symmetric


def saddle(seed):
    """From a forest of tiny panels to several dense ones, in a random pivot order."""
    random = np.random.default_rng(seed)
    n, m = random.integers(1, 300), random.integers(0, 100)
    matrix = random.normal(size=(n + m, n + m))
    matrix *= random.random(matrix.shape) < 10 ** random.uniform(-3, -1)
    matrix += matrix.T
    matrix[n:, n:] = -np.diag(random.uniform(0.1, 2, m))
    matrix[range(n), range(n)] = random.uniform(1, 2, n)
    if seed % 4:
        return matrix, n, random.permutation(n + m).astype(np.int32)
    full = n + np.flatnonzero(random.random(m) < 0.8)  # Dense rows, which are eliminated first.
    matrix[full, :n] = random.normal(size=(full.size, n)) / n
    matrix[:n, full] = matrix[full, :n].T
    return matrix, n, np.roll(np.arange(n + m, dtype=np.int32), m)


@pytest.mark.parametrize("seed", range(20))
def test_column_counts_are_those_of_a_dense_cholesky_factor(seed):
    matrix, _, order = saddle(seed)
    # No entry of an M-matrix's factor cancels.
    definite = np.diag((matrix != 0).sum(axis=1) + 1.0) - (matrix != 0)
    factor = np.linalg.cholesky(definite[np.ix_(order, order)])
    counts = eliminate(symmetric(matrix), order).counts
    assert counts.tolist() == ((factor != 0).sum(axis=0) - 1).tolist()


@pytest.mark.parametrize("kind", [SupernodalLdl, SimplicialLdl])
@pytest.mark.parametrize("seed", range(40))
def test_the_inertia_turns_right_where_the_condensed_matrix_turns_definite(seed, kind):
    matrix, n, order = saddle(seed)
    jacobian = matrix[n:, :n]
    condensed = matrix[:n, :n] - (jacobian.T / np.diag(matrix)[n:]) @ jacobian
    least = np.linalg.eigvalsh(condensed)[0]
    backend = kind(symmetric(matrix), n, eliminate(symmetric(matrix), order))
    right_side = np.cos(np.arange(order.size))
    for margin in (-3, 0.01, -0.01, 3):
        shifted = matrix + np.diag((np.arange(order.size) < n) * (margin - least))
        assert backend.factor(symmetric(shifted)) == (margin > 0)
        if margin > 0:
            assert shifted @ backend.solve(right_side) == pytest.approx(right_side, abs=1e-7)


def test_both_are_right_with_numba_switched_off():
    code = """
from tests.linalg.test_sparse_factorizations import *
for kind in (SupernodalLdl, SimplicialLdl):
    test_the_inertia_turns_right_where_the_condensed_matrix_turns_definite(24, kind)
"""
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run(
        [sys.executable, "-c", code], env=settings, cwd=Path(__file__).parents[2], check=True
    )
