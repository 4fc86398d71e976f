"""Derivatives by finite differences that stay within the bounds and step around NaN."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._core.jit import kernel
from .._core.matrices import Indices, Vector

EPSILON = float(np.finfo(float).eps)

VectorFunction = Callable[[Vector], Vector]

# Multiples of the step, by order of accuracy, where there is room on both sides.
_CENTRED = {1: [1.0], 2: [1.0, -1.0], 4: [1.0, -1.0, 2.0, -2.0]}
# With less room than this share of a step, one secant across it is the least noisy.
_CRAMPED = 1e-3


class _Stencil(NamedTuple):
    """∂F/∂x_j ≈ Σ_k weights[k, j] · (F(x with x_j = nodes[k, j]) − F(x))."""

    nodes: Vector
    weights: Vector


def _stencil(x: Vector, lower: Vector, upper: Vector, step: Vector, order: int) -> _Stencil:
    """Weights are the slopes at x of Lagrange's polynomials; NaN for a variable with no room."""
    centred = np.array(_CENTRED[order])[:, None]
    above, below = upper - x, x - lower
    fits = (above >= centred.max() * step) & (below >= -centred.min() * step)
    room = np.where(above >= below, above, -below)
    one_sided = np.arange(1, order + 1)[:, None] * np.clip(room / order, -step, step)
    cramped = abs(room) < _CRAMPED * step
    offsets = np.where(fits, centred * step, np.where(cramped, room, one_sided))
    nodes = np.clip(x + offsets, lower, upper)
    offsets = nodes - x
    weights = 1 / offsets
    for k in range(order):
        others = np.delete(offsets, k, axis=0)
        weights[k] *= np.where(cramped, k == 0, (others / (others - offsets[k])).prod(axis=0))
    return _Stencil(nodes, np.where(np.isfinite(weights), weights, np.nan))


class _Probe:
    """Differences of one function about one point."""

    def __init__(
        self,
        function: VectorFunction,
        x: Vector,
        value: Vector,
        bounds: tuple[Vector, Vector],
        step: Vector,
        order: int,
    ) -> None:
        self._function, self._x, self._value = function, x, value
        self._bounds, self._step, self._order = bounds, step, order
        self._first = _stencil(x, *bounds, step, order)

    def _stencils(self) -> Iterator[_Stencil]:
        """The best one, and then those that may keep clear of where the function is undefined."""
        yield self._first
        x, (lower, upper) = self._x, self._bounds
        for step in (self._step, 1e-3 * self._step):
            yield _stencil(x, x, upper, step, self._order)
            yield _stencil(x, lower, x, step, self._order)

    def slopes(self, moved: Any, rows: Any, columns: Any) -> Vector:
        """The entries (rows, columns), from moving the variables `moved` all at once."""
        found = None
        for stencil in self._stencils():
            slopes = self._apply(stencil, moved, rows, columns)
            found = slopes if found is None else np.where(np.isfinite(found), found, slopes)
            if np.isfinite(found).all():
                return found
        assert found is not None
        if np.size(moved) > 1:
            # Some may have to go up and others down.
            for column in np.unique(columns[~np.isfinite(found)]):
                own = columns == column
                found[own] = self.slopes(column, rows[own], column)
                if not np.isfinite(found[own]).all():
                    break
        return found

    def _apply(self, stencil: _Stencil, moved: Any, rows: Any, columns: Any) -> Vector:
        base, total = self._value[rows], 0.0
        for nodes, weights in zip(*stencil, strict=True):
            x = self._x.copy()
            x[moved] = nodes[moved]
            total = total + weights[columns] * (self._function(x)[rows] - base)
        # What rounding alone explains is no slope.
        noise = 0.5 * EPSILON * abs(base) * abs(stencil.weights[:, columns]).sum(axis=0)
        return np.where(abs(total) <= noise, 0.0, total)


class Sparsity:
    """Where a matrix may be nonzero, with its columns in groups that share no row.

    One difference then serves a whole group (Curtis, Powell and Reid, 1974).
    """

    def __init__(self, name: str, given: Any, shape: tuple[int, int], symmetric: bool) -> None:
        try:
            matrix = given if scipy.sparse.issparse(given) else np.atleast_2d(given).astype(float)
            pattern = scipy.sparse.csc_array(matrix, copy=True)
        except (TypeError, ValueError) as error:
            raise TypeError(f"{name} must be an array or a sparse matrix") from error
        if pattern.shape != shape:
            raise ValueError(f"{name} has shape {pattern.shape}, expected {shape}")
        # A stored zero counts, so that a Jacobian at one point can serve as the pattern.
        pattern.data = np.ones(pattern.data.size)
        pattern.sum_duplicates()
        self.pattern = (pattern + pattern.T).tocsc() if symmetric else pattern
        self.columns = np.arange(shape[1]).repeat(np.diff(self.pattern.indptr))

    @cached_property
    def groups(self) -> list[np.ndarray]:
        """For each group, the positions of its entries in the pattern."""
        by_column, by_row = self.pattern, self.pattern.tocsr()
        arrays = (by_column.indptr, by_column.indices, by_row.indptr, by_row.indices)
        colours = _greedy_colours(*(array.astype(np.int32) for array in arrays))[self.columns]
        return np.split(np.argsort(colours, kind="stable"), np.bincount(colours).cumsum()[:-1])


def sparsity_of(
    name: str, given: Any, shape: tuple[int, int], symmetric: bool = False
) -> Sparsity | None:
    """The pattern that the user passed as the argument `name`, if any."""
    return None if given is None else Sparsity(name, given, shape, symmetric)


@kernel
def _greedy_colours(
    starts: Indices, rows: Indices, row_starts: Indices, columns: Indices
) -> np.ndarray:
    n = starts.size - 1
    colours, barred_for = np.full(n, n), np.full(n + 1, -1)
    for column in range(n):
        for row in rows[starts[column] : starts[column + 1]]:
            for neighbour in columns[row_starts[row] : row_starts[row + 1]]:
                barred_for[colours[neighbour]] = column
        colour = 0
        while barred_for[colour] == column:
            colour += 1
        colours[column] = colour
    return colours


def differenced_jacobian(
    function: VectorFunction,
    x: Vector,
    value: Vector,
    bounds: tuple[Vector, Vector],
    step: Vector,
    order: int,
    sparsity: Sparsity | None = None,
) -> Any:
    """The Jacobian at x, where `function` has `value`, with an error of O(step^order).

    The order is 1, 2 or 4. Columns of fixed variables are 0, and entries that no step reaches NaN.
    """
    free = bounds[0] < bounds[1]
    with np.errstate(all="ignore"):
        probe = _Probe(function, x, value, bounds, step, order)
        if sparsity is None:
            jacobian = np.zeros((value.size, x.size))
            for column in np.flatnonzero(free):
                jacobian[:, column] = probe.slopes(column, slice(None), column)
            return jacobian
        matrix = 0.0 * sparsity.pattern
        for group in sparsity.groups:
            if (entries := group[free[sparsity.columns[group]]]).size:
                columns = sparsity.columns[entries]
                matrix.data[entries] = probe.slopes(columns, matrix.indices[entries], columns)
        return matrix


def differenced_product(
    function: VectorFunction,
    x: Vector,
    value: Vector,
    bounds: tuple[Vector, Vector],
    step: Vector,
    order: int,
    direction: Vector,
) -> Vector:
    """The Jacobian times `direction`, moving no variable by more than its `step` at a time."""
    lower, upper = bounds
    direction = direction * (lower < upper)
    ahead = np.where(direction > 0, upper - x, x - lower)
    behind = np.where(direction > 0, x - lower, upper - x)
    blocked = (ahead < order * step) & (ahead < behind)

    def along(part: Vector) -> Vector:
        if not (moved := part != 0).any():
            return np.zeros(value.size)
        length, back, forth = (
            np.min(distance[moved] / abs(part[moved]), keepdims=True)
            for distance in (step, behind, ahead)
        )

        def on_line(t: Vector) -> Vector:
            return function(np.clip(x + t * part, lower, upper))

        slopes = differenced_jacobian(on_line, np.zeros(1), value, (-back, forth), length, order)
        return slopes[:, 0]

    return along(direction * ~blocked) + along(direction * blocked)


def complex_step_jacobian(
    function: Callable[[Any], Any], x: Vector, rows: int, sparsity: Sparsity | None
) -> Any:
    """Im F(x + ih·e_j)/h, exact to rounding for an analytic F (Squire and Trapp, 1998)."""

    def slopes(moved: Any) -> Vector:
        point = x.astype(complex)
        point[moved] += 1e-30j
        return 1e30 * np.imag(np.ravel(function(point)))

    if sparsity is None:
        return np.column_stack([slopes(column) for column in range(x.size)]).reshape(rows, x.size)
    matrix = 0.0 * sparsity.pattern
    for group in sparsity.groups:
        matrix.data[group] = slopes(sparsity.columns[group])[matrix.indices[group]]
    return matrix
