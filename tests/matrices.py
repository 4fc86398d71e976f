"""Test matrices in the library's formats, and the backends that can factorize them here."""

import numpy as np
import pytest
import scipy.sparse

from adaptal._core.matrices import Operator, Sparse, Symmetric
from adaptal._linalg.backends import has_cholmod

CHOLMOD = pytest.param(
    "cholmod", marks=pytest.mark.skipif(not has_cholmod(), reason="needs scikit-sparse")
)
BACKENDS = ["dense", "simplicial", "supernodal", "qdldl", CHOLMOD]


def sparse(matrix):
    stored = scipy.sparse.csr_array(matrix)
    indptr, indices = stored.indptr.astype(np.int32), stored.indices.astype(np.int32)
    return Sparse(indptr, indices, stored.data, matrix.shape[1])


def symmetric(matrix):
    return Symmetric(*sparse(scipy.sparse.tril(matrix, format="csr"))[:3])


def operator(dense):
    return Operator(dense.shape, lambda v: dense @ v, lambda v: dense.T @ v)
