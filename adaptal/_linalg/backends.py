"""Which factorization serves a saddle-point matrix."""

from importlib.util import find_spec
from typing import Literal, Protocol, TypeAlias

from .._core.matrices import Symmetric, Vector
from .dense_ldl import DenseLdl
from .dissection import dissected
from .elimination import eliminate
from .ordering import pivot_order
from .simplicial_ldl import SimplicialLdl
from .sparse_ldl import SparseLdl
from .supernodal_ldl import SupernodalLdl

BackendName: TypeAlias = Literal["auto", "simplicial", "qdldl", "supernodal", "cholmod", "dense"]

# Up to this order a dense factorization costs less than the calls into a sparse one.
_SMALL = 90
# The share of a full matrix's entries, or of its operations, from which sparsity saves nothing.
_NEARLY_FULL = 0.7
# Operations for each entry of L, from which BLAS is quicker than our own loops.
_LONG_COLUMNS = 200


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
    if name == "cholmod":
        from .cholmod import Cholmod

        return Cholmod(pattern, n)
    if name == "auto" and pattern.indices.size >= _NEARLY_FULL * size**2 / 2:
        return DenseLdl(pattern, n)
    greedy = eliminate(pattern, pivot_order(pattern, n))
    if name == "auto" and greedy.operations >= _NEARLY_FULL * size**3 / 3:
        return DenseLdl(pattern, n)
    elimination = dissected(pattern, greedy)
    short = elimination.operations <= _LONG_COLUMNS * elimination.counts.sum()
    kind = SimplicialLdl if name == "simplicial" or (name == "auto" and short) else SupernodalLdl
    return kind(pattern, n, elimination)
