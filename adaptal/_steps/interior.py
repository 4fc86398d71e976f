"""The vector work of a barrier iteration.

`bounds` is (xl, xu) and `duals` is their multipliers, both positive and 0 where there is no bound.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Vector
from .._core.vectors import clipped

Pair: TypeAlias = tuple[Vector, Vector]

# A slight pull towards a lone bound, against the barrier's push to infinity (κ_d).
_DAMPING = 1e-5
# How far a bound's multiplier may stray from β / distance (κ_Σ).
_DUAL_SPREAD = 1e10


class Errors(NamedTuple):
    dual: float
    """‖∇f + Jᵀy + z‖∞, over the size of the multipliers if they are large."""
    least_product: float
    greatest_product: float
    gap: float
    """The sum of the products of each bound's distance and multiplier."""
    dual_size: float


@kernel
def measure_errors(
    x: Vector, bounds: Pair, duals: Pair, slope: Vector, y: Vector, barrier: float
) -> tuple[float, float, float, float, float]:
    (xl, xu), (zl, zu) = bounds, duals
    worst, least, greatest, gap, total, count = 0.0, np.inf, -np.inf, 0.0, 0.0, 0
    for i in range(x.size):
        pull = _DAMPING * barrier * _lone_side(xl[i], xu[i])
        worst = max(worst, abs(slope[i] + pull - zl[i] + zu[i]))
        for distance, dual in ((x[i] - xl[i], zl[i]), (xu[i] - x[i], zu[i])):
            if distance < np.inf:
                product = distance * dual
                least, greatest = min(least, product), max(greatest, product)
                gap, total, count = gap + product, total + dual, count + 1
    bound_size = max(1.0, total / max(count, 1) / 100)
    for value in y:
        total += abs(value)
    return worst / max(1.0, total / max(count + y.size, 1) / 100), least, greatest, gap, bound_size


@kernel
def count_bounds(lower: Vector, upper: Vector) -> int:
    """The finite ones, without those that are equal."""
    count = 0
    for i in range(lower.size):
        count += (lower[i] > -np.inf) + (upper[i] < np.inf) if lower[i] != upper[i] else 0
    return count


@kernel
def _lone_side(lower: float, upper: float) -> float:
    return (1.0 if lower > -np.inf else 0.0) - (1.0 if upper < np.inf else 0.0)


@kernel
def barrier_value(x: Vector, bounds: Pair) -> float:
    """−Σ log(distance), with the damping."""
    xl, xu = bounds
    total, product = 0.0, 1.0
    for i in range(x.size):
        below, above = x[i] - xl[i], xu[i] - x[i]
        if below < np.inf and above < np.inf:
            product *= below * above
        elif below < np.inf or above < np.inf:
            total, product = total + _DAMPING * min(below, above), product * min(below, above)
        if not 1e-30 < product < 1e30:  # One logarithm serves many distances.
            total, product = total - np.log(product), 1.0
    return total - np.log(product)


@kernel
def barrier_terms(x: Vector, bounds: Pair, duals: Pair, barrier: float) -> Pair:
    """The barrier's gradient, and Σ, the diagonal that stands for its Hessian."""
    (xl, xu), (zl, zu) = bounds, duals
    gradient, diagonal = np.empty(x.size), np.empty(x.size)
    for i in range(x.size):
        below, above = 1 / (x[i] - xl[i]), 1 / (xu[i] - x[i])
        gradient[i] = barrier * (above - below + _DAMPING * _lone_side(xl[i], xu[i]))
        diagonal[i] = zl[i] * below + zu[i] * above
    return gradient, diagonal


@kernel
def longest_step(x: Vector, bounds: Pair, dx: Vector, fraction: float) -> float:
    """The largest length up to 1 that uses at most `fraction` of the distance to any bound."""
    xl, xu = bounds
    rate = fraction
    for i in range(x.size):
        if (-dx[i] > rate * (x[i] - xl[i])) | (dx[i] > rate * (xu[i] - x[i])):
            rate = max(rate, -dx[i] / (x[i] - xl[i]), dx[i] / (xu[i] - x[i]))
    return fraction / rate


@kernel
def pushed_inside(x: Vector, lower: Vector, upper: Vector, margin: Vector | float) -> Vector:
    """x at a relative `margin` from its bounds, or at that share of the room between them."""
    x = clipped(x, lower, upper)
    room = margin * np.minimum(np.maximum(1.0, np.abs(x)), upper - lower)
    least, most = np.nextafter(lower, np.inf), np.nextafter(upper, -np.inf)
    return np.minimum(
        np.maximum(x, np.maximum(lower + room, least)), np.minimum(upper - room, most)
    )


@kernel
def strictly_inside(x: Vector, bounds: Pair, length: float, dx: Vector) -> Vector:
    """x + length·dx, which rounding may not put on a bound."""
    xl, xu = bounds
    moved = np.empty(x.size)
    for i in range(x.size):
        value = x[i] + length * dx[i]
        moved[i] = value if xl[i] < value < xu[i] or not np.isfinite(value) else x[i]
    return moved


@kernel
def _dual_step(
    x: Vector, side: float, bound: Vector, z: Vector, dx: Vector, barrier: float, extra: Vector
) -> tuple[Vector, float]:
    """Newton's step on distance·z = β + extra, and the largest −dz/z. `extra` may be empty.

    `side` is 1 for lower bounds and −1 for upper ones. A loop with one output is vectorized.
    """
    dz, rate = np.empty(x.size), 0.0
    for i in range(x.size):
        target = barrier + extra[i] if extra.size else barrier
        dz[i] = (side * target - z[i] * dx[i]) / (x[i] - bound[i]) - z[i]
    for i in range(x.size):
        if -dz[i] > rate * z[i] and z[i] > 0:
            rate = -dz[i] / z[i]
    return dz, rate


@either_way
def _dual_steps(
    x: Vector, bounds: Pair, duals: Pair, dx: Vector, barrier: float, extra: Pair, fraction: float
) -> tuple[Vector, Vector, float]:
    dzl, lower_rate = _dual_step(x, 1.0, bounds[0], duals[0], dx, barrier, extra[0])
    dzu, upper_rate = _dual_step(x, -1.0, bounds[1], duals[1], dx, barrier, extra[1])
    return dzl, dzu, fraction / max(fraction, lower_rate, upper_rate)


@kernel
def second_order_terms(
    x: Vector, bounds: Pair, duals: Pair, dx: Vector, barrier: float, extra: Pair, fraction: float
) -> tuple[float, Pair, Vector]:
    """The primal length times the dual; −d(distance)·dz; and what that adds to the gradient."""
    (xl, xu), change = bounds, np.empty(x.size)
    below, above, dual = _dual_steps(x, bounds, duals, dx, barrier, extra, fraction)
    for i in range(x.size):
        below[i], above[i] = -dx[i] * below[i], dx[i] * above[i]
    for i in range(x.size):
        change[i] = above[i] / (xu[i] - x[i]) - below[i] / (x[i] - xl[i])
    return dual * longest_step(x, bounds, dx, fraction), (below, above), change


@kernel
def next_duals(
    x: Vector, bounds: Pair, duals: Pair, dx: Vector, barrier: float, extra: Pair, fraction: float,
    new_x: Vector,
) -> Pair:  # fmt: skip
    """The duals' step, as long as it may be, then kept near β / distance."""
    (xl, xu), (zl, zu) = bounds, duals
    dzl, dzu, length = _dual_steps(x, bounds, duals, dx, barrier, extra, fraction)
    for i in range(x.size):
        dzl[i] = _near(zl[i] + length * dzl[i], barrier / (new_x[i] - xl[i]))
    for i in range(x.size):
        dzu[i] = _near(zu[i] + length * dzu[i], barrier / (xu[i] - new_x[i]))
    return dzl, dzu


@kernel
def _near(value: float, centre: float) -> float:
    return min(max(value, centre * (1 / _DUAL_SPREAD)), centre * _DUAL_SPREAD)


@kernel
def relaxed_residual(
    c: Vector, y: Vector, estimate: Vector, penalty: float
) -> tuple[Vector, float, float, float]:
    """c − r for r = σ(y − λ), its 1-norm and ∞-norm, and the AL's terms λᵀr + ‖r‖²/2σ."""
    residual, total, worst, cost = np.empty(c.size), 0.0, 0.0, 0.0
    for i in range(c.size):
        relaxation = penalty * (y[i] - estimate[i])
        residual[i] = c[i] - relaxation
        total, worst = total + abs(residual[i]), max(worst, abs(residual[i]))
        cost += 0.5 * relaxation * (y[i] + estimate[i])
    return residual, total, worst, cost


@kernel
def penalty_and_barrier(
    x: Vector, bounds: Pair, barrier: float, c: Vector, y: Vector, estimate: Vector, penalty: float
) -> tuple[float, float, float, Vector]:
    """‖c − r‖₁, the AL's terms, the barrier's, and c − r."""
    residual, total, _, cost = relaxed_residual(c, y, estimate, penalty)
    return total, cost, barrier * barrier_value(x, bounds), residual


@kernel
def relative_size(dx: Vector, x: Vector) -> float:
    size = 0.0
    for i in range(x.size):
        size = max(size, abs(dx[i]) / (1 + abs(x[i])))
    return size
