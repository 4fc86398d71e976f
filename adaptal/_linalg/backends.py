"""Which factorization serves a saddle-point matrix."""

from importlib.util import find_spec
from typing import Literal, Protocol, TypeAlias

import numpy as np

from .._core.matrices import Symmetric, Vector
from .dense_ldl import DenseLdl
from .sparse_ldl import SparseLdl

BackendName: TypeAlias = Literal["auto", "qdldl", "cholmod", "dense"]

# Up to this order a dense factorization costs less than the calls into a sparse one.
_SMALL = 90
# Operations per entry of L above which dense supernodes outrun a simplicial factorization.
_HEAVY_FILL = 400


class Backend(Protocol):
    def factor(self, matrix: Symmetric) -> bool:
        """Factorize, and say whether the inertia is (n, m)."""

    def solve(self, right_side: Vector) -> Vector: ...


def has_cholmod() -> bool:
    return find_spec("sksparse") is not None


def require_backend(name: BackendName) -> None:
    if name == "cholmod" and not has_cholmod():
        raise ValueError(
            "factorization='cholmod' needs scikit-sparse: install SuiteSparse's headers, "
            'then pip install ".[cholmod]"'
        )


def choose_backend(name: BackendName, pattern: Symmetric, n: int) -> Backend:
    """The backend for matrices with this pattern, whose first n rows belong to variables."""
    size = pattern.indptr.size - 1
    if name == "dense" or (name == "auto" and size <= _SMALL):
        return DenseLdl(pattern, n)
    if name != "cholmod":
        simplicial = SparseLdl(pattern, n)
        counts = simplicial.column_counts().astype(float)
        row_lengths = np.diff(pattern.indptr[n:]).astype(float)
        heavy = counts @ counts > _HEAVY_FILL * counts.sum()
        condensable = row_lengths @ row_lengths < 0.1 * (counts @ counts)
        if name == "qdldl" or not (heavy and condensable and has_cholmod()):
            return simplicial
    from .supernodal import Supernodal

    return Supernodal(pattern, n)
