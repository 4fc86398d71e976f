"""Derivative matrices of JAX functions: dense if small, else by asdex's patterns and colours."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from .._core.matrices import Indices, row_pointers
from .sparsity import Sparsity

# Entries up to which a dense matrix is the quickest, and up to which it still beats products.
_SMALL, _MOST_DENSE = 10_000, 250_000
# Detection is interpreted, and needs memory for each entry. Each colour costs one product.
_MOST_DETECTED, _MOST_COLOURS, _SAMPLES = 3_000_000, 300, 8


class Matrix(NamedTuple):
    entries: Callable[..., Any]
    """A JAX function that gives them, row by row; of a Hessian, the lower triangle's."""
    pattern: tuple[Indices, Indices]


def matrix_of(
    function: Callable[..., Any], arguments: tuple[Any, ...], given: Sparsity | None, needed: bool
) -> Matrix | None:
    """The Jacobian by the first argument, or a scalar's Hessian. None if products are quicker."""
    symmetric = jax.eval_shape(function, *arguments).ndim == 0
    vector = jax.grad(function) if symmetric else function
    m, n = jax.eval_shape(vector, *arguments).size, arguments[0].size
    if given is not None or (m * n > _SMALL and _looks_sparse(vector, arguments)):
        # asdex refuses an operation for which it knows no pattern.
        with suppress(*() if given else (ImportError, NotImplementedError)):
            colouring, matrix = _coloured(function, arguments, given, symmetric)
            if needed or given or colouring.num_colors <= _MOST_COLOURS:
                rows, columns = colouring.sparsity.rows, colouring.sparsity.cols
                return _by_rows(lambda *at: matrix(*at).data, rows, columns, m, symmetric)
    if m * n > _MOST_DENSE and not needed:
        return None
    dense = (jax.jacrev if m < n else jax.jacfwd)(vector)
    return _by_rows(lambda *at: dense(*at).ravel(), *np.divmod(np.arange(m * n), n), m, symmetric)


def _looks_sparse(vector: Callable[..., Any], arguments: tuple[Any, ...]) -> bool:
    x, random = arguments[0], np.random.default_rng(0)
    units = np.arange(x.size) == random.integers(x.size, size=(_SAMPLES, 1))
    near = x + 1e-3 * random.uniform(size=x.size)

    def column(unit: Any) -> Any:
        return jax.jvp(lambda x: vector(x, *arguments[1:]), (near,), (unit,))[1]

    filled = jnp.count_nonzero(jax.jit(jax.vmap(column))(units.astype(float)), axis=1)
    return bool(max(np.median(filled), 3) * x.size <= _MOST_DETECTED)


def _coloured(
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    given: Sparsity | None,
    symmetric: bool,
) -> tuple[Any, Callable[..., Any]]:
    import asdex

    kind = "hessian" if symmetric else "jacobian"
    if given is None:
        pattern = getattr(asdex, f"{kind}_sparsity")(function, *arguments)
    else:
        shapes = tuple(jax.ShapeDtypeStruct(np.shape(each), float) for each in arguments)
        rows, columns = given.pattern.indices, given.columns
        pattern = asdex.SparsityPattern.from_coo(
            rows, columns, given.pattern.shape, input_avals=shapes
        )
    with warnings.catch_warnings(action="ignore", category=asdex.DenseColoringWarning):
        colouring = getattr(asdex, f"{kind}_coloring_from_sparsity")(pattern)
    return colouring, getattr(asdex, f"{kind}_from_coloring")(function, colouring)


def _by_rows(entries: Callable[..., Any], rows: Any, columns: Any, m: int, lower: bool) -> Matrix:
    order = np.lexsort((columns, rows))
    order = order[columns[order] <= rows[order]] if lower else order
    pattern = row_pointers(rows[order], m), columns[order].astype(np.int32)
    return Matrix(lambda *at: entries(*at)[order], pattern)
