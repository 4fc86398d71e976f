"""The sums and maxima behind the judge's two residuals. docs/units.md has their formulas."""

from typing import Any, NamedTuple

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Jacobian, Operator, Sparse, Vector, row_norms, times, transpose_times
from .._forms.model import Model, Point
from .._forms.scaling import with_scaled_columns
from .._forms.sizes import Sizes

# An entry of the gradient is measured against at most this many times its own terms.
LENIENCY = 100.0
# The share of terms that cancel, Σ|J||y|, that counts towards an entry's own size.
_CANCELLATION = 1e-4
# The share of a row's terms that rounding may leave as its violation.
_ROUNDING = 1e-14
# The share of a function's change since the start that counts as its size where it is flat.
CHANGE = 1e-2
# Below this, the violation of a row without slope is the rounding error of a constant.
_NOISE = 1e-14


class Violations(NamedTuple):
    """The worst one, by several measures."""

    plain: float
    """In the user's units."""
    sized: float
    near: float
    """In near sizes."""
    left: float
    """Over what it was at the start, where that was clearly not 0."""
    first: float
    """The worst clear one at the start, in sizes."""


class Slopes(NamedTuple):
    plain: float
    """The worst gap in the user's units, over the gradient and over its own terms."""
    gain: float
    """The most that f could gain to first order, by moving one variable or row by its size."""
    steepness: float
    """max |∇f|·size."""
    near_steepness: float
    total_steepness: float
    cost: float
    """Σ |y|·violation, beyond rounding."""


class Ruler:
    """Measures points in one set of sizes, each by one call, since it runs at every iteration."""

    def __init__(self, model: Model, sizes: Sizes, x0: Vector, c0: Vector) -> None:
        self._variables = np.array([model.xl, model.xu, sizes.x, sizes.with_fixed, x0])
        self._rows = np.array([model.cl, model.cu, c0])

    def violations(self, point: Point) -> Violations:
        given = self._variables, self._rows, point.x, point.c
        if isinstance(point.jacobian, Sparse):
            return Violations(*_sparse_violations(*given, *point.jacobian[:3]))
        return Violations(*_violations(*given, self.row_measures(point)))

    def slopes(self, point: Point, y: Vector) -> Slopes:
        given = self._variables, self._rows, point.x, point.c, point.gradient, y
        if isinstance(jacobian := point.jacobian, Sparse):
            return Slopes(*_sparse_slopes(*given, *jacobian[:3]))
        net, gross = transpose_times(jacobian, y), abs(transpose_times(jacobian, abs(y)))
        return Slopes(*_slopes(*given, self.row_measures(point), net, gross))

    def row_measures(self, point: Point) -> Vector:
        """For each row: max |J|·size, that in near sizes, Σ|J||x| and Σ|J||x0|."""
        jacobian: Jacobian = point.jacobian
        if not isinstance(jacobian, Operator):
            return _row_measures(self._variables, point.x, *jacobian[:3])
        _, _, sizes, _, x0 = self._variables
        size = row_norms(with_scaled_columns(jacobian, sizes))
        near = size * (near_size(point.x, sizes) / sizes).min()
        return np.array([size, near, *(abs(times(jacobian, abs(x))) for x in (point.x, x0))])


@either_way
def near_size(x: Any, size: Any) -> Any:
    """A size that only a far start suggests is not believed in full."""
    return np.minimum(size, np.maximum(np.maximum(1.0, np.abs(x)), 1e-2 * size))


@kernel
def _row_measures(variables: Vector, x: Vector, indptr: Any, indices: Any, data: Vector) -> Vector:
    sizes, x0, measures = variables[2], variables[4], np.zeros((4, indptr.size - 1))
    near_sizes = near_size(x, sizes)
    for j in range(indptr.size - 1):
        size = near = terms = first_terms = 0.0
        for k in range(np.uint32(indptr[j]), np.uint32(indptr[j + 1])):
            i, entry = np.uint32(indices[k]), abs(data[k])
            size, near = max(size, entry * sizes[i]), max(near, entry * near_sizes[i])
            terms, first_terms = terms + entry * abs(x[i]), first_terms + entry * abs(x0[i])
        measures[0, j], measures[1, j], measures[2, j], measures[3, j] = (
            size,
            near,
            terms,
            first_terms,
        )
    return measures


@kernel
def _sparse_violations(
    variables: Vector, rows: Vector, x: Vector, c: Vector, indptr: Any, indices: Any, data: Vector
) -> tuple[float, float, float, float, float]:
    return _violations(variables, rows, x, c, _row_measures(variables, x, indptr, indices, data))


@kernel
def _violations(
    variables: Vector, rows: Vector, x: Vector, c: Vector, measures: Vector
) -> tuple[float, float, float, float, float]:
    xl, xu, sizes, cl, cu, c0 = variables[0], variables[1], variables[3], rows[0], rows[1], rows[2]
    plain = sized = near = first = worst = left = 0.0
    for i in range(x.size):
        limit = min(max(x[i], xl[i]), xu[i])
        excess = abs(x[i] - limit)
        if excess > 0:
            plain, sized = max(plain, excess / max(1.0, abs(limit))), max(sized, excess / sizes[i])
            near = max(near, excess / near_size(limit, sizes[i]))
    for j in range(c.size):
        slope, near_slope = measures[0, j], measures[1, j]
        terms, first_terms = measures[2, j], measures[3, j]
        limit = min(max(c[j], cl[j]), cu[j])
        excess, at_start = abs(c[j] - limit), max(cl[j] - c0[j], c0[j] - cu[j])
        size = max(slope, CHANGE * abs(c0[j] - c[j]), excess, 1e-300)
        if excess > 0:
            plain = max(plain, excess / max(1.0, abs(limit)))
            near = max(near, excess / max(near_slope, 1e-3 * abs(limit)))
            rounding = _ROUNDING * (terms + abs(limit)) if slope > 0 else _NOISE
            sized = max(sized, (excess - rounding) / size)
        # Far out, rounding can make a row seem to hold.
        hidden = max(cl[j] - c[j], c[j] - cu[j]) + 1e-16 * terms
        hidden -= _ROUNDING * (first_terms + abs(limit)) if slope > 0 else _NOISE
        if hidden <= 0 and at_start <= 0:
            continue
        worst = max(worst, hidden / size)
        clarity = at_start / min(1.0, first_terms + abs(c0[j]) + abs(limit)) * (at_start > 1e-11)
        first = max(first, at_start / size) if clarity > 1e-6 else first
        left = max(left, hidden / at_start) if clarity > 1e-3 else left
    return plain, sized, near, max(left, worst / first) if first > 0 else 0.0, first


@kernel
def _sparse_slopes(
    variables: Vector, rows: Vector, x: Vector, c: Vector, gradient: Vector, y: Vector,
    indptr: Any, indices: Any, data: Vector,
) -> tuple[float, float, float, float, float, float]:  # fmt: skip
    net, gross = np.zeros(x.size), np.zeros(x.size)
    for j in range(y.size):
        for k in range(np.uint32(indptr[j]), np.uint32(indptr[j + 1])):
            net[np.uint32(indices[k])] += data[k] * y[j]
            gross[np.uint32(indices[k])] += abs(data[k] * y[j])
    measures = _row_measures(variables, x, indptr, indices, data)
    return _slopes(variables, rows, x, c, gradient, y, measures, net, gross)


@kernel
def _slopes(
    variables: Vector, rows: Vector, x: Vector, c: Vector, gradient: Vector, y: Vector,
    measures: Vector, net: Vector, gross: Vector,
) -> tuple[float, float, float, float, float, float]:  # fmt: skip
    """`net` is Jᵀy, and `gross` is |J|ᵀ|y| or, for an operator, a lower bound on it."""
    xl, xu, sizes, cl, cu = variables[0], variables[1], variables[2], rows[0], rows[1]
    overall, plain, gain, steepness, near, total, cost = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(x.size):
        if xl[i] < xu[i]:
            overall = max(overall, abs(gradient[i]))
    for i in range(x.size):
        slope = gradient[i] + net[i]
        if not np.isfinite(slope):
            return np.inf, np.inf, 1.0, 1.0, 1.0, np.inf
        if xl[i] < xu[i]:
            room = max(0.0, x[i] - xl[i] if slope > 0 else xu[i] - x[i])
            own = max(1.0, abs(gradient[i]), _CANCELLATION * gross[i])
            plain = max(plain, abs(slope) * min(room, 1.0) / min(overall, LENIENCY * own))
            gain = max(gain, abs(slope) * min(room - _ROUNDING * abs(x[i]), sizes[i]))
            steepness = max(steepness, abs(gradient[i]) * sizes[i])
            near = max(near, abs(gradient[i]) * near_size(x[i], sizes[i]))
            total += abs(gradient[i]) * sizes[i]
    for j in range(c.size):
        if not np.isfinite(y[j]):
            return np.inf, np.inf, 1.0, 1.0, 1.0, np.inf
        price, rounding = abs(y[j]), _ROUNDING * (measures[2, j] + abs(c[j]))
        room = max(0.0, c[j] - cl[j] if y[j] < 0 else cu[j] - c[j])
        plain = max(plain, price * min(room, 1.0) / min(overall, LENIENCY * max(1.0, price)))
        gain = max(gain, price * min(room - rounding, measures[0, j]))
        cost += price * max(0.0, max(cl[j] - c[j], c[j] - cu[j]) - 10 * rounding)
    return plain, gain, steepness, near, total, cost
