import numpy as np
import pytest

from adaptal._linalg.elimination import eliminate
from adaptal._linalg.ordering import pivot_order
from adaptal._linalg.simplicial_ldl import SimplicialLdl
from tests.matrices import symmetric


def network(seed, nodes=60):
    """A tree with two variables and two balances at each node, and a limit on each edge."""
    random = np.random.default_rng(seed)
    edges = [(random.integers(node), node) for node in range(1, nodes)]
    ends = np.kron([np.isin(range(nodes), edge) for edge in edges], np.ones(2))
    near = (ends.T @ ends > 0) * 1.0
    hessian, balances = (near * random.uniform(-1, 1, near.shape) for _ in range(2))
    hessian = hessian + hessian.T + np.diag(2 * near.sum(axis=1))
    slacks, none = np.eye(len(edges)), np.zeros((2 * nodes, len(edges)))
    top = np.block([[hessian, none], [none.T, slacks]])
    jacobian = np.block([[balances + np.diag(near.sum(axis=1)), none], [ends, -slacks]])
    return np.block([[top, jacobian.T], [jacobian, -1e-14 * np.eye(len(jacobian))]]), len(top)


@pytest.mark.parametrize("seed", range(5))
def test_rows_that_follow_their_variables_need_no_refinement(seed):
    matrix, n = network(seed)
    pattern, solution = symmetric(matrix), np.cos(np.arange(len(matrix)))
    backend = SimplicialLdl(pattern, n, eliminate(pattern, pivot_order(pattern, n)))
    assert backend.factor(pattern)
    assert backend.solve(matrix @ solution) == pytest.approx(solution, abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_fills_only_its_blocks(seed):
    matrix, n = network(seed, nodes=60)
    counts = eliminate(symmetric(matrix), pivot_order(symmetric(matrix), n)).counts
    assert counts.sum() <= 60 * 6 + 59 * (16 + 1 + 4)  # Of nodes, edges, slacks and limits.


@pytest.mark.parametrize("seed", range(60))
def test_any_pattern_gets_every_pivot_once(seed):
    random = np.random.default_rng(seed)
    n, m = random.integers(1, 30), random.integers(0, 30)
    matrix = (random.random((n + m, n + m)) < 10 ** random.uniform(-3, 0)) * 1.0
    matrix[n:, n:] = 0
    order = pivot_order(symmetric(matrix + matrix.T + np.eye(n + m)), n)
    assert sorted(order) == list(range(n + m))
