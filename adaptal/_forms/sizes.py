"""The scale of each variable: how far it moves in a sensible step. docs/units.md has the method.

The scales are fitted, in logarithms, to many pieces of evidence of the form "this product or ratio
of scales is about that value". The unknowns are the scales of the variables, of f and of the rows.
"""

from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Mask, Sparse, Symmetric, Vector
from .gate import Gate
from .log_fit import fitted
from .model import NotFiniteError, Point

Evidence: TypeAlias = tuple[np.ndarray, Vector, np.ndarray]
"""The `terms` and `targets` of `fitted`, and how many there are so far."""
Cost: TypeAlias = tuple[float, float]

_NO_ENTRIES = np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0)
_NO_HESSIAN = Symmetric(*_NO_ENTRIES)


class Costs(NamedTuple):
    """For each decade by which a scale is above, and below, what one piece of evidence says.

    A derivative or a distance can be small by chance and a bound can be loose, so most are
    one-sided. Only their order of magnitude matters.
    """

    jacobian: Cost = (1.0, 0.3)
    """|Jⱼᵢ|·sᵢ is the scale of row j."""
    gradient: Cost = (1.0, 0.1)
    """|∇fᵢ|·sᵢ is the scale of f."""
    faded_gradient: Cost = (1.0, 0.005)
    """Without a Hessian, a gradient that has vanished would look like that of a huge variable."""
    curvature: Cost = (1.0, 0.25)
    """|∇²fᵢₖ|·sᵢ·sₖ is the scale of f."""
    row_curvature: Cost = (2.0, 0.1)
    """A scale ends where a row stops being nearly linear."""
    travel: Cost = (0.08, 1.0)
    """A scale is at least the way from the start."""
    violation: Cost = (0.3, 1.0)
    """A row's scale is its violation at the start."""
    slack: Cost = (0.2, 0.05)
    """Or its distance from its bound there."""
    width: Cost = (2.0, 0.015)
    """A scale is at most the distance between the variable's bounds."""
    to_bound: Cost = (0.03, 0.015)
    """It is the start's distance to a bound, and a row's is the width of its range."""
    magnitude: Cost = (0.02, 0.04)
    """It is |x|, unless x has a far origin."""
    differences: Cost = (0.3, 0.3)
    """It is what the finite differences have found."""
    fixed: Cost = (0.02, 0.02)
    """A fixed variable follows its derivatives, and hardly sways the other scales."""
    one: Cost = (0.01, 0.01)
    """A variable's scale is 1, where nothing else settles it."""
    objective_one: Cost = (0.002, 0.002)
    """So is that of f."""


_COSTS = Costs()
# A scale is at least this share of |x|, since rounding leaves no digits for a smaller one.
_LEAST_SHARE = 1e-5
# It is at least this too, unless the start is smaller still.
LEAST_SIZE = 1e-12
# A start or a distance below this stands for 0. So do the derivatives that such a start gives,
# whose inverses lie above these values for a first and a second derivative.
_AS_ZERO, _INVERSE_OF_ZERO, _INVERSE_OF_ZERO_SQUARED = 1e-20, 1e22, 1e36
# A way below this share of |x|, or a row's distance below this share of its terms, is rounding.
_LEAST_TRAVEL, _LEAST_DISTANCE = 1e-8, 1e-13
# A row's distance at the start that is this many times what its gradient explains counts only if
# this share of its change is left halfway, as a quarter is for a parabola.
_UNEXPLAINED, _PARABOLA = 1e3, 0.2
# The scale of a fixed variable, which must count for nothing; and the largest that is allowed.
_OF_FIXED, _LARGEST = 1e-100, 1e300
# The weak evidence on all variables together weighs no more than that on this many.
_WEAK_VARIABLES = 2
# Passes over the evidence times its amount: a large problem gets a rougher fit.
_EFFORT = 2e5
# The rounds of the fit and the CG steps in each lie in this range, and take these passes each.
_FEWEST, _MOST, _PASSES_A_ROUND, _PASSES_A_STEP = 3, 30, 8, 16
# A scale within this factor of 1 needs no evidence from the rows' curvature; for a rough fit, this.
_ORDINARY, _ROUGHLY_ORDINARY = 1e2, 1e3


class Sizes(NamedTuple):
    x: Vector
    """Next to 0 for a fixed variable."""
    with_fixed: Vector
    curvature: float
    """max |∇²f| in those scales; NaN if the problem has no exact Hessian as a matrix."""


def measure_sizes(gate: Gate, point: Point, x0: Vector, c0: Vector) -> Sizes:
    """`x_scale`, or else the scales with which the terms of each function come out most alike.

    They are anchored by the way from x0, the rows' values c0 there, and the bounds. But for two
    weak ties to |x| and to 1, a change of units or origin changes nothing.
    """
    hessian = _exact_hessian(gate, point, np.zeros(point.c.size), 1.0)
    sizes = gate.problem.x_scale
    if sizes is None:
        jacobian = point.jacobian
        rows = jacobian if isinstance(jacobian, Sparse) else Sparse(*_NO_ENTRIES, point.x.size)
        by_differences = getattr(gate.functions, "sizes", point.x[:0])
        distances = _credible_distances(gate, point, x0, c0, rows)
        bounds = gate.xl, gate.xu, gate.cl, gate.cu
        given = point.x, x0, distances, point.gradient, by_differences, bounds, rows
        sizes, weights, doubtful = _fitted_sizes(*given, hessian or _NO_HESSIAN, _NO_HESSIAN)
        # A row's gradient vanishes where it turns, and then only its curvature shows a scale.
        of_rows = _exact_hessian(gate, point, weights, 0.0) if doubtful else None
        if of_rows is not None and of_rows.data.any():
            sizes = _fitted_sizes(*given, hessian or _NO_HESSIAN, of_rows)[0]
    moving = np.where(gate.xl < gate.xu, sizes, _OF_FIXED)
    return Sizes(moving, sizes, np.nan if hessian is None else _largest_entry(hessian, moving))


def _exact_hessian(gate: Gate, point: Point, y: Vector, weight: float) -> Symmetric | None:
    hessian = gate.hessian(point, y, weight) if gate.has_hessian else None
    return hessian if isinstance(hessian, Symmetric) else None


@kernel
def _largest_entry(hessian: Symmetric, sizes: Vector) -> float:
    top = 0.0
    for i in range(sizes.size):
        for k in range(hessian.indptr[i], hessian.indptr[i + 1]):
            top = max(top, abs(hessian.data[k]) * sizes[i] * sizes[hessian.indices[k]])
    return top


def _credible_distances(gate: Gate, point: Point, x0: Vector, c0: Vector, rows: Sparse) -> Vector:
    """Each row's violation at the start, or minus its slack, as far as that shows its scale here.

    What the present gradient does not explain over the way is mostly the growth of a steep
    function. But the gradient of a parabola may have vanished, and a value halfway tells which.
    """
    distances, explained, unexplained = _distances(point.x, x0, point.c, c0, gate.cl, gate.cu, rows)
    if unexplained > _UNEXPLAINED:
        with suppress(NotFiniteError):
            halfway = gate.evaluate((point.x + x0) / 2).c
            mild = abs(halfway - point.c) >= _PARABOLA * abs(c0 - point.c)
            return np.where(
                mild & (abs(distances) > _UNEXPLAINED * abs(explained)), distances, explained
            )
    return explained


@kernel
def _distances(
    x: Vector, x0: Vector, c: Vector, c0: Vector, cl: Vector, cu: Vector, rows: Sparse
) -> tuple[Vector, Vector, float]:
    """The distances, the part of each that the gradient explains, and the largest ratio of both."""
    distances, explained, unexplained = np.zeros(c.size), np.zeros(c.size), 0.0
    for j in range(rows.indptr.size - 1):
        terms, reach = abs(c0[j]), abs(max(cl[j] - c[j], c[j] - cu[j]))
        for k in range(rows.indptr[j], rows.indptr[j + 1]):
            i = rows.indices[k]
            terms += abs(rows.data[k] * x0[i])
            reach += abs(rows.data[k] * (x[i] - x0[i]))
        distance = max(cl[j] - c0[j], c0[j] - cu[j])
        if _LEAST_DISTANCE * terms < abs(distance) < np.inf:
            distances[j], explained[j] = distance, min(max(distance, -reach), reach)
            unexplained = max(unexplained, abs(distance) / reach)
    return distances, explained, unexplained


@kernel
def _fitted_sizes(
    x: Vector,
    x0: Vector,
    distances: Vector,
    gradient: Vector,
    by_differences: Vector,
    bounds: tuple[Vector, Vector, Vector, Vector],
    rows: Sparse,
    hessian: Symmetric,
    of_rows: Symmetric,
) -> tuple[Vector, Vector, bool]:
    """The scales, weights that make the rows' curvatures comparable, and whether those may matter.

    Unknown 1 + i is the scale of variable i, 1 + n that of f, and 2 + n + j that of row j.
    """
    xl, xu, cl, cu = bounds
    n, m, free = x.size, rows.indptr.size - 1, xl < xu
    most = rows.data.size + hessian.data.size + of_rows.data.size + 7 * n + 2 * m + 1
    evidence = np.empty((most, 3), np.uint32), np.empty((most, 3)), np.zeros(1, np.int64)
    _add_variables(evidence, x, x0, xl, xu, gradient, by_differences, hessian.indptr.size > 1)
    _add(evidence, 1 + n, 0, 0, 1.0, _COSTS.objective_one)
    _add_curvature(evidence, hessian, free, 1 + n, _COSTS.curvature)
    _add_curvature(evidence, of_rows, free, 0, _COSTS.row_curvature)
    first = _add_rows(evidence, rows, free, distances, cl, cu)

    count = evidence[2][0]
    rounds = int(min(max(_EFFORT / count / _PASSES_A_ROUND, _FEWEST), _MOST))
    steps = int(min(max(_EFFORT / count / _PASSES_A_STEP, _FEWEST), _MOST))
    found = np.exp(fitted(evidence[0][:count], evidence[1][:count], first, rounds, steps))

    sizes, weights, doubtful = found[1 : 1 + n], np.zeros(distances.size), False
    for j in range(m):
        # Irrational factors keep the curvatures of different rows from cancelling.
        weights[j] = (1 + j * 2**0.5 % 1) / max(found[2 + n + j], abs(distances[j]))
        doubtful |= not rows.data[rows.indptr[j] : rows.indptr[j + 1]].any()
    ordinary = _ORDINARY if rounds == _MOST else _ROUGHLY_ORDINARY
    for i in range(n):
        tiny = abs(x0[i]) if _AS_ZERO < abs(x0[i]) < LEAST_SIZE else LEAST_SIZE
        sizes[i] = max(sizes[i], _LEAST_SHARE * abs(x[i]), tiny)
        sizes[i] = min(sizes[i], xu[i] - xl[i] if free[i] else np.inf, _LARGEST)
        doubtful |= free[i] and not 1 / ordinary < sizes[i] < ordinary
    return sizes, weights, doubtful and m > 0


@kernel
def _add_variables(
    evidence: Evidence, x: Vector, x0: Vector, xl: Vector, xu: Vector,
    gradient: Vector, by_differences: Vector, has_hessian: bool,
) -> None:  # fmt: skip
    n = x.size
    weak = min(1.0, _WEAK_VARIABLES / n)
    for i in range(n):
        variable, objective = 1 + i, 1 + n
        _add(evidence, variable, 0, 0, 1.0, _weakened(_COSTS.one, weak))
        if xl[i] == xu[i]:
            _add(evidence, variable, 0, objective, 1 / abs(gradient[i]), _COSTS.fixed)
            continue
        travel = abs(x[i] - x0[i])
        if travel > _LEAST_TRAVEL * abs(x[i]):
            _add(evidence, variable, 0, 0, travel, _COSTS.travel)
        _add(evidence, variable, 0, 0, xu[i] - xl[i], (_COSTS.width[0], weak * _COSTS.width[1]))
        to_bound = min(x0[i] - xl[i], xu[i] - x0[i])
        _add(evidence, variable, 0, 0, to_bound, _weakened(_COSTS.to_bound, weak))
        magnitude = max(abs(x[i]), abs(x0[i]))
        _add(evidence, variable, 0, 0, magnitude, _weakened(_COSTS.magnitude, weak))
        if by_differences.size:
            _add(evidence, variable, 0, 0, by_differences[i], _COSTS.differences)
        cost = _COSTS.gradient if has_hessian or travel == 0 else _COSTS.faded_gradient
        _add(evidence, variable, 0, objective, 1 / abs(gradient[i]), cost)


@kernel
def _add_rows(
    evidence: Evidence, rows: Sparse, free: Mask, distances: Vector, cl: Vector, cu: Vector
) -> Vector:
    """Returns a first guess of the unknowns: variables of scale 1, and rows to match."""
    n, m = free.size, rows.indptr.size - 1
    first = np.zeros(n + m + 2)
    for j in range(m):
        row, steepest = 2 + n + j, 0.0
        for k in range(rows.indptr[j], rows.indptr[j + 1]):
            i, entry = rows.indices[k], abs(rows.data[k])
            _add(evidence, 1 + i, 0, row, 1 / entry, _COSTS.jacobian if free[i] else _COSTS.fixed)
            steepest = max(steepest, entry if free[i] else 0.0)
        first[row] = np.log(steepest) if steepest > 0 else 0.0
        cost = _COSTS.violation if distances[j] > 0 else _COSTS.slack
        _add(evidence, row, 0, 0, abs(distances[j]), cost)
        _add(evidence, row, 0, 0, cu[j] - cl[j], _COSTS.to_bound)
    return first


@kernel
def _add_curvature(
    evidence: Evidence, hessian: Symmetric, free: Mask, whole: int, cost: Cost
) -> None:
    """The diagonal speaks for a variable where it can, and mixed terms only where it cannot."""
    indptr, indices, data = hessian
    curved = np.zeros(free.size, np.bool_)
    for i in range(indptr.size - 1):
        last = indptr[i + 1] - 1
        curved[i] = last >= indptr[i] and indices[last] == i and data[last] != 0
        for k in range(indptr[i], indptr[i + 1]):
            other = indices[k]
            if free[i] and free[other] and (other == i or not (curved[i] and curved[other])):
                _add(evidence, 1 + i, 1 + other, whole, 1 / abs(data[k]), cost)


@kernel
def _weakened(cost: Cost, weight: float) -> Cost:
    return weight * cost[0], weight * cost[1]


@kernel
def _add(evidence: Evidence, a: int, b: int, whole: int, value: float, cost: Cost) -> None:
    """Evidence that scale a times scale b, over the scale `whole`, is `value`. Index 0 is none."""
    terms, targets, count = evidence
    if b:
        telling = 0 < value < _INVERSE_OF_ZERO_SQUARED
    elif whole:
        telling = 0 < value < _INVERSE_OF_ZERO
    else:
        telling = _AS_ZERO < value < np.inf
    if telling:
        k = count[0]
        terms[k, 0], terms[k, 1], terms[k, 2] = a, b, whole
        targets[k, 0], targets[k, 1], targets[k, 2] = np.log(value), cost[0], cost[1]
        count[0] += 1
