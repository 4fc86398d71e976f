"""The sums and maxima over variables and rows that the scaled test needs."""

from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.matrices import (
    Jacobian,
    Vector,
    absolute_times,
    operator_kernel,
    scaled_row_norms,
    times,
    transpose_times,
)
from .._core.vectors import combined
from .._forms.model import Model, Point
from .._forms.sizes import Sizes
from .certificate import THETA

# The relative error of one operation, and a positive number that stands in for 0 in a divisor.
EPSILON, TINY = 1e-16, 1e-300
# The share of its terms that rounding may leave in a sum.
ROUNDING = 1e-14
# A violation at the start is clear above this share of the row's terms, or of 1 if that is less.
_CLEAR = 1e-6
# A row's own violation at the start is a measure for it above this share.
_VERY_CLEAR = 1e-3
# Below this, a violation at the start may be the rounding error of terms that J does not show.
_NEGLIGIBLE = 1e-11


class Violations(NamedTuple):
    """The worst one, by four measures."""

    in_scales: float
    """Over the scale of its variable or row."""
    of_side: float
    """Over the row's right-hand side and terms, where it has such a side."""
    of_origin: float
    """Of a linear row: as in the certificate, with θ² for θ as the share of its terms."""
    of_start: float
    """Over the violation at the start, where that was clearly not 0."""
    at_start: float
    """The worst clear violation at the start, in scales."""


class Gains(NamedTuple):
    gain: float
    """The most that f could fall to first order, if one variable or row moved by its scale."""
    steepness: float
    """max |∇fᵢ|·sᵢ."""
    total_steepness: float
    """Σ |∇fᵢ|·sᵢ."""
    relative_gain: float
    """The gain if one variable moved by its own magnitude, and not by its scale."""
    along_way: float
    """Σ |∇fᵢ|·|xᵢ − x0ᵢ|."""
    cost: float
    """Σ |yⱼ|·violationⱼ, beyond rounding."""
    first_cost: float
    """That with the violations at the start."""


class ScaledResiduals:
    def __init__(self, model: Model, sizes: Sizes, start: Point, constants: Vector) -> None:
        """`constants` are those within the rows, as far as they are known."""
        self._sizes = sizes
        # Two arrays reach a kernel sooner than eight do, and this runs at every iteration.
        self._variables = np.array([model.xl, model.xu, sizes.x, sizes.with_fixed, start.x])
        self._rows = np.array([model.cl, model.cu, start.c, constants])
        self._latest: tuple[Point, Vector, Violations] | None = None

    def violations(self, point: Point) -> Violations:
        return self._measured(point)[2]

    def gains(self, point: Point, y: Vector) -> Gains:
        row_scales = self._measured(point)[1]
        at_point = point.x, point.c, point.gradient, point.jacobian
        return Gains(*_gains(self._variables, self._rows, *at_point, row_scales, y))

    def _measured(self, point: Point) -> tuple[Point, Vector, Violations]:
        """With the rows' scales Rⱼ = max |Jⱼᵢ|·sᵢ. Each iterate is asked about several times."""
        if self._latest is None or self._latest[0] is not point:
            row_scales = scaled_row_norms(point.jacobian, self._sizes.x)
            at_point = point.x, point.c, point.jacobian
            found = _violations(self._variables, self._rows, *at_point, row_scales)
            self._latest = point, row_scales, Violations(*found)
        return self._latest


@operator_kernel
def _violations(
    variables: Vector, rows: Vector, x: Vector, c: Vector, jacobian: Jacobian, row_scales: Vector
) -> tuple[float, float, float, float, float]:
    xl, xu, scales, x0 = variables[0], variables[1], variables[3], variables[4]
    cl, cu, c0 = rows[0], rows[1], rows[2]
    terms, first_terms = absolute_times(jacobian, x), absolute_times(jacobian, x0)
    in_scales = max(_of_bounds(x, xl, xu, scales), _of_rows(c, cl, cu, row_scales, terms))
    of_side = _of_sides(c, cl, cu, row_scales, terms, rows[3])
    predicted = combined(-1.0, times(jacobian, x0), times(jacobian, x))
    of_origin = _of_linear_rows(c, cl, cu, terms, c0, first_terms, predicted)
    of_start, at_start = _of_start(c, cl, cu, row_scales, terms, c0, first_terms)
    return in_scales, of_side, of_origin, of_start, at_start


@operator_kernel
def _gains(
    variables: Vector, rows: Vector, x: Vector, c: Vector,
    gradient: Vector, jacobian: Jacobian, row_scales: Vector, y: Vector,
) -> tuple[float, float, float, float, float, float, float]:  # fmt: skip
    xl, xu, scales, x0 = variables[0], variables[1], variables[2], variables[4]
    cl, cu, c0 = rows[0], rows[1], rows[2]
    residual = combined(1.0, gradient, transpose_times(jacobian, y))
    gain, steepness, total, relative, along_way = _gains_by_variables(
        x, xl, xu, scales, gradient, residual, x0
    )
    of_rows, cost, first_cost = _gains_by_rows(
        c, cl, cu, row_scales, absolute_times(jacobian, x), y, c0
    )
    return max(gain, of_rows), steepness, total, relative, along_way, cost, first_cost


@kernel
def _of_bounds(x: Vector, xl: Vector, xu: Vector, scales: Vector) -> float:
    """(4), for the variables."""
    worst = 0.0
    for i in range(x.size):
        worst = max(worst, max(xl[i] - x[i], x[i] - xu[i]) / scales[i])
    return worst


@kernel
def _of_rows(c: Vector, cl: Vector, cu: Vector, scales: Vector, terms: Vector) -> float:
    """(4), for the rows. It is at most 1, which a violated row without a gradient reaches."""
    worst = 0.0
    for j in range(c.size):
        nearest = min(max(c[j], cl[j]), cu[j])
        violation = abs(c[j] - nearest)
        if violation > 0:
            beyond_rounding = violation - _rounding(scales[j], terms[j], nearest)
            worst = max(worst, beyond_rounding / max(scales[j], violation))
    return worst


@kernel
def _rounding(scale: float, terms: float, nearest: float) -> float:
    """A row without a gradient is a constant, whose terms are taken to be of size 1."""
    return ROUNDING * (terms + abs(nearest) if scale > 0 else 1.0)


@kernel
def _of_sides(
    c: Vector, cl: Vector, cu: Vector, scales: Vector, terms: Vector, constants: Vector
) -> float:
    """(5a). The balance of a trace element is tiny beside the scales, but must hold as well."""
    worst = 0.0
    for j in range(c.size):
        nearest = min(max(c[j], cl[j]), cu[j])
        rounding = max(_rounding(scales[j], terms[j], nearest), ROUNDING * scales[j])
        side = abs(nearest - constants[j])
        if side > rounding:
            worst = max(worst, (abs(c[j] - nearest) - rounding) / (side + terms[j]))
    return worst


@kernel
def _of_linear_rows(
    c: Vector, cl: Vector, cu: Vector, terms: Vector,
    c0: Vector, first_terms: Vector, predicted: Vector,
) -> float:  # fmt: skip
    """(5b). A row is linear if J(x − x0) has `predicted` its change since the start."""
    worst = 0.0
    for j in range(c.size):
        rounding = ROUNDING * (terms[j] + first_terms[j] + abs(c[j]))
        if abs(c[j] - c0[j] - predicted[j]) <= rounding:
            nearest = min(max(c[j], cl[j]), cu[j])
            scale = max(1.0, min(abs(nearest), 1 / THETA), THETA**2 * (abs(nearest) + terms[j]))
            worst = max(worst, (abs(c[j] - nearest) - ROUNDING * terms[j]) / scale)
    return worst


@kernel
def _of_start(
    c: Vector, cl: Vector, cu: Vector, scales: Vector, terms: Vector,
    c0: Vector, first_terms: Vector,
) -> tuple[float, float]:  # fmt: skip
    """(6), and the start's violation. Far out, any violation is small beside the scales."""
    worst = worst_at_start = own_share = 0.0
    for j in range(c.size):
        nearest = min(max(c[j], cl[j]), cu[j])
        scale = max(scales[j], abs(c[j] - nearest), TINY)
        # Rounding that is far above that at the start can make a row seem to hold.
        violation = max(cl[j] - c[j], c[j] - cu[j]) + EPSILON * terms[j]
        violation -= _rounding(scales[j], first_terms[j], nearest)
        worst = max(worst, violation / scale)
        at_start = max(cl[j] - c0[j], c0[j] - cu[j])
        if at_start > _NEGLIGIBLE:
            size = min(1.0, first_terms[j] + abs(c0[j]) + abs(nearest))
            if at_start > _CLEAR * size:
                worst_at_start = max(worst_at_start, at_start / scale)
            if at_start > _VERY_CLEAR * size:
                own_share = max(own_share, violation / at_start)
    if worst_at_start == 0:
        return 0.0, 0.0
    return max(own_share, worst / worst_at_start), worst_at_start


@kernel
def _gains_by_variables(
    x: Vector,
    xl: Vector,
    xu: Vector,
    scales: Vector,
    gradient: Vector,
    residual: Vector,
    x0: Vector,
) -> tuple[float, float, float, float, float]:
    gain = steepness = total = relative = along_way = 0.0
    for i in range(x.size):
        if not np.isfinite(residual[i]):
            return np.inf, 1.0, 1.0, np.inf, 1.0
        if xl[i] < xu[i]:
            distance = x[i] - xl[i] if residual[i] > 0 else xu[i] - x[i]
            distance -= ROUNDING * abs(x[i])
            gain = max(gain, abs(residual[i]) * min(distance, scales[i]))
            relative = max(relative, abs(residual[i]) * min(distance, abs(x[i])))
            steepness = max(steepness, abs(gradient[i]) * scales[i])
            total += abs(gradient[i]) * scales[i]
            along_way += abs(gradient[i] * (x[i] - x0[i]))
    return gain, steepness, total, relative, along_way


@kernel
def _gains_by_rows(
    c: Vector, cl: Vector, cu: Vector, scales: Vector, terms: Vector, y: Vector, c0: Vector
) -> tuple[float, float, float]:
    gain = cost = first_cost = 0.0
    for j in range(c.size):
        if not np.isfinite(y[j]):
            return np.inf, np.inf, 0.0
        rounding = ROUNDING * (terms[j] + abs(c[j]))
        distance = c[j] - cl[j] if y[j] < 0 else cu[j] - c[j]
        gain = max(gain, abs(y[j]) * min(distance - rounding, scales[j]))
        cost += abs(y[j]) * max(0.0, max(cl[j] - c[j], c[j] - cu[j]) - rounding)
        first_cost += abs(y[j]) * max(0.0, cl[j] - c0[j], c0[j] - cu[j])
    return gain, cost, first_cost
