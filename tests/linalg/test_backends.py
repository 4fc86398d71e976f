import numpy as np
import pytest
import scipy.sparse

from adaptal._linalg.backends import choose_backend
from adaptal._linalg.dense_ldl import DenseLdl
from adaptal._linalg.simplicial_ldl import SimplicialLdl
from adaptal._linalg.supernodal_ldl import SupernodalLdl
from tests.matrices import symmetric


def grid(*shape):
    laplacian = scipy.sparse.linalg.LaplacianNd(shape, boundary_conditions="dirichlet")
    return -laplacian.tosparse().astype(float)


def arrow(size):
    matrix = scipy.sparse.lil_array(size * scipy.sparse.eye_array(size))
    matrix[0, 1:] = matrix[1:, [0]] = 1.0
    return matrix


@pytest.mark.parametrize(
    ("matrix", "kind"),
    [
        (grid(50), DenseLdl),
        (np.eye(300) + 1, DenseLdl),
        (grid(500), SimplicialLdl),
        (grid(20_000), SimplicialLdl),
        (arrow(12_000), SimplicialLdl),
        (grid(10, 10, 10), SimplicialLdl),
        (grid(20, 20, 20), SupernodalLdl),
    ],
)
def test_auto_follows_the_fill(matrix, kind):
    stored, size = symmetric(matrix), matrix.shape[0]
    backend, solution = choose_backend("auto", stored, size), np.cos(np.arange(size))
    assert type(backend) is kind
    assert backend.factor(stored)
    assert backend.solve(matrix @ solution) == pytest.approx(solution, abs=1e-7)
