import numpy as np
import pytest
import scipy.sparse

from adaptal._linalg.dissection import dissected
from adaptal._linalg.elimination import eliminate
from adaptal._linalg.ordering import pivot_order
from adaptal._linalg.supernodal_ldl import SupernodalLdl
from tests.matrices import symmetric


def test_a_cube_is_cheaper_in_dissection_and_solves_the_same():
    pytest.importorskip("pymetis")
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(24, 24))
    cube = scipy.sparse.kronsum(scipy.sparse.kronsum(line, line), line)
    matrix = symmetric(cube)
    greedy = eliminate(matrix, pivot_order(matrix, matrix.indptr.size - 1))
    better = dissected(matrix, greedy)
    assert better.operations < 0.7 * greedy.operations
    backend, side = SupernodalLdl(matrix, 24**3, better), np.cos(np.arange(24**3))
    assert backend.factor(matrix) and cube @ backend.solve(side) == pytest.approx(side, abs=1e-9)
