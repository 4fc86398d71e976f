"""Which factorization serves a saddle-point matrix."""

from importlib.util import find_spec
from typing import Literal, Protocol, TypeAlias

from .._core.matrices import Symmetric, Vector
from .dense_ldl import DenseLdl
from .dissection import dissected
from .elimination import eliminate, minimum_degree
from .simplicial_ldl import SimplicialLdl
from .sparse_ldl import SparseLdl
from .supernodal_ldl import SupernodalLdl

BackendName: TypeAlias = Literal["auto", "simplicial", "qdldl", "supernodal", "cholmod", "dense"]

# Up to this order a dense factorization costs less than the calls into a sparse one.
_SMALL = 90
# The share of a full matrix's entries, or of its operations, from which sparsity saves nothing.
_NEARLY_FULL = 0.7
_FEW_ENTRIES = 20_000
# Operations for each column, and in all, that supernodes must save to make up for slower solves.
_LIGHT_COLUMN, _LIGHT_MATRIX = 500, 200_000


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
    if name == "qdldl":
        return SparseLdl(pattern, n)
    if name == "simplicial":
        return SimplicialLdl(pattern, n, eliminate(pattern, minimum_degree(pattern)))
    if name == "supernodal":
        greedy = eliminate(pattern, minimum_degree(pattern))
        return SupernodalLdl(pattern, n, dissected(pattern, greedy))
    if name == "cholmod":
        from .cholmod import Cholmod

        return Cholmod(pattern, n)
    return _cheapest(pattern, n)


def _cheapest(pattern: Symmetric, n: int) -> Backend:
    size, entries = pattern.indptr.size - 1, pattern.indices.size
    if entries >= _NEARLY_FULL * size**2 / 2:
        return DenseLdl(pattern, n)
    # qdldl orders sooner, but only by factorizing, which must not take long.
    order = SparseLdl(pattern, n).order() if entries <= _FEW_ENTRIES else minimum_degree(pattern)
    elimination = eliminate(pattern, order)
    if elimination.operations <= _LIGHT_COLUMN * size + _LIGHT_MATRIX:
        return SimplicialLdl(pattern, n, elimination)
    if elimination.operations >= _NEARLY_FULL * size**3 / 3:
        return DenseLdl(pattern, n)
    return SupernodalLdl(pattern, n, dissected(pattern, elimination))
