"""The sums and maxima behind the judge's two residuals. docs/units.md has their formulas."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Jacobian, Operator, Sparse, Vector, row_norms, times, transpose_times
from .._forms.scaling import with_scaled_columns

Limits: TypeAlias = tuple[Vector, Vector, Vector]
"""Values, with their lower and upper limits."""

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


class Rows(NamedTuple):
    """What the Jacobian says of each row."""

    size: Vector
    """max |J|·size."""
    near_size: Vector
    """The same, with near sizes."""
    terms: Vector
    """Σ |J||x|."""
    first_terms: Vector
    """Σ |J||x0|."""


@either_way
def near_size(x: Any, size: Any) -> Any:
    """A size that only a far start suggests is not believed in full."""
    return np.minimum(size, np.maximum(np.maximum(1.0, np.abs(x)), 1e-2 * size))


def row_measures(jacobian: Jacobian, x: Vector, x0: Vector, sizes: Vector) -> Rows:
    if isinstance(jacobian, Sparse):
        return Rows(*_row_measures(jacobian, x, x0, sizes))
    size = row_norms(with_scaled_columns(jacobian, sizes))
    return Rows(
        size,
        size * min(1.0, (near_size(x, sizes) / sizes).min()),
        *(abs(times(jacobian, abs(v))) for v in (x, x0)),
    )


@kernel
def _row_measures(jacobian: Sparse, x: Vector, x0: Vector, sizes: Vector) -> tuple[Vector, ...]:
    indptr, indices, data, _ = jacobian
    size, near, terms, first = np.zeros((4, indptr.size - 1))
    for j in range(size.size):
        for k in range(indptr[j], indptr[j + 1]):
            i, entry = indices[k], abs(data[k])
            size[j] = max(size[j], entry * sizes[i])
            near[j] = max(near[j], entry * near_size(x[i], sizes[i]))
            terms[j] += entry * abs(x[i])
            first[j] += entry * abs(x0[i])
    return size, near, terms, first


def pulls(jacobian: Jacobian, y: Vector) -> tuple[Vector, Vector]:
    """Jᵀy, and |J|ᵀ|y| or, for an operator, a lower bound on it."""
    if isinstance(jacobian, Operator):
        return transpose_times(jacobian, y), abs(transpose_times(jacobian, abs(y)))
    return _pulls(jacobian, y)


@kernel
def _pulls(jacobian: Sparse, y: Vector) -> tuple[Vector, Vector]:
    indptr, indices, data, columns = jacobian
    net, gross = np.zeros((2, columns))
    for j in range(y.size):
        for k in range(indptr[j], indptr[j + 1]):
            net[indices[k]] += data[k] * y[j]
            gross[indices[k]] += abs(data[k] * y[j])
    return net, gross


@kernel
def violations(
    variables: Limits, constraints: Limits, sizes: Vector, rows: Rows, c0: Vector
) -> tuple[float, float, float, float]:
    """The worst violation in the user's units, in sizes and in near sizes; and over that at c0."""
    (x, xl, xu), (c, cl, cu) = variables, constraints
    plain = sized = near = first = left = 0.0
    for i in range(x.size):
        limit = min(max(x[i], xl[i]), xu[i])
        excess = abs(x[i] - limit)
        plain, sized = max(plain, excess / max(1.0, abs(limit))), max(sized, excess / sizes[i])
        near = max(near, excess / near_size(limit, sizes[i]))
    for j in range(c.size):
        limit = min(max(c[j], cl[j]), cu[j])
        excess, at_start = abs(c[j] - limit), max(cl[j] - c0[j], c0[j] - cu[j])
        size = max(rows.size[j], CHANGE * abs(c0[j] - c[j]), excess)
        if excess > 0:
            plain = max(plain, excess / max(1.0, abs(limit)))
            near = max(near, excess / max(rows.near_size[j], 1e-3 * abs(limit)))
            rounding = _ROUNDING * (rows.terms[j] + abs(limit)) if rows.size[j] else _NOISE
            sized = max(sized, (excess - rounding) / size)
        if at_start > max(1e-6 * min(1.0, rows.first_terms[j] + abs(c0[j]) + abs(limit)), _NOISE):
            first = max(first, at_start / size)
        # Far out, rounding can make a row seem to hold.
        hidden = max(cl[j] - c[j], c[j] - cu[j]) + 1e-16 * rows.terms[j]
        left = max(left, (hidden - _ROUNDING * (rows.first_terms[j] + abs(limit))) / size)
    return plain, sized, near, left / first if first else 0.0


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


@kernel
def slopes(
    variables: Limits,
    constraints: Limits,
    sizes: Vector,
    rows: Rows,
    gradient: Vector,
    pull: tuple[Vector, Vector],
    y: Vector,
) -> tuple[float, float, float, float, float, float]:
    (x, xl, xu), (c, cl, cu), (net, gross) = variables, constraints, pull
    overall, plain, gain, steepness, near, total, cost = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(x.size):
        if xl[i] < xu[i]:
            overall = max(overall, abs(gradient[i]))
    for i in range(x.size):
        slope = gradient[i] + net[i]
        if not np.isfinite(slope):
            return np.inf, np.inf, 1.0, 1.0, 1.0, np.inf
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
        price, rounding = abs(y[j]), _ROUNDING * (rows.terms[j] + abs(c[j]))
        room = max(0.0, c[j] - cl[j] if y[j] < 0 else cu[j] - c[j])
        plain = max(plain, price * min(room, 1.0) / min(overall, LENIENCY * max(1.0, price)))
        gain = max(gain, price * min(room - rounding, rows.size[j]))
        cost += price * max(0.0, max(cl[j] - c[j], c[j] - cu[j]) - 10 * rounding)
    return plain, gain, steepness, near, total, cost
