"""Dense test matrices in the library's formats."""

import numpy as np
import scipy.sparse

from adaptal._core.matrices import Operator, Sparse, Symmetric


def sparse(dense):
    stored = scipy.sparse.csr_array(dense)
    indptr, indices = stored.indptr.astype(np.int32), stored.indices.astype(np.int32)
    return Sparse(indptr, indices, stored.data, dense.shape[1])


def symmetric(dense):
    return Symmetric(*sparse(np.tril(dense))[:3])


def operator(dense):
    return Operator(dense.shape, lambda v: dense @ v, lambda v: dense.T @ v)
