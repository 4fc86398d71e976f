"""Nested dissection by METIS, for the columns of L on which minimum degree does badly.

Meshes and long chains of wide blocks have small separators, which a greedy order misses. The short
columns keep their order, since it is good for them and METIS would spend most of its time there.
"""

from importlib.util import find_spec
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from .._core.jit import kernel
from .._core.matrices import Indices, Mask, Symmetric
from .elimination import Elimination, adjacency, eliminate

_LONGEST_KEPT = 10
# Operations of a factorization for each entry of the matrix, below which a new order cannot pay.
_WORTH_REORDERING = 1000


def dissected(pattern: Symmetric, greedy: Elimination) -> Elimination:
    """The cheaper of `greedy` and an order that dissects its long columns."""
    cheap = greedy.operations < _WORTH_REORDERING * pattern.indices.size
    if cheap or find_spec("pymetis") is None:  # It has no wheels for Windows.
        return greedy
    import pymetis

    long = _with_ancestors(greedy.counts > _LONGEST_KEPT, greedy.parents)
    kept, rest = greedy.order[~long], greedy.order[long]
    graph = _after_eliminating(adjacency(pattern), kept, rest)
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))
    other = eliminate(pattern, np.concatenate((kept, rest[np.asarray(order)])))
    return min(greedy, other, key=lambda each: each.operations)


def _after_eliminating(graph: Any, gone: Indices, rest: Indices) -> Any:
    """The graph of `rest`, in which the neighbours of each eliminated subtree are a clique."""
    count, subtree = connected_components(graph[gone][:, gone], directed=False)
    members = (np.ones(gone.size, bool), (np.arange(gone.size), subtree))
    touches = graph[rest][:, gone] @ scipy.sparse.csr_array(members, (gone.size, count))
    joined = (graph[rest][:, rest] + touches @ touches.T).tocsr()
    joined.setdiag(False)
    joined.eliminate_zeros()
    return joined


@kernel
def _with_ancestors(marked: Mask, parents: Indices) -> Mask:
    for column in range(parents.size):
        if marked[column] and parents[column] >= 0:
            marked[parents[column]] = True
    return marked
