"""The size of each variable: how far it moves in a sensible step. docs/units.md has the method."""

from typing import NamedTuple, TypeAlias

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Mask, Sparse, Symmetric, Vector
from .gate import Gate
from .log_fit import fitted
from .model import Point

Ballots: TypeAlias = tuple[np.ndarray, Vector, np.ndarray]
"""The `terms` and `votes` of `fitted`, and how many there are so far."""

_NO_ENTRIES = np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0)
_NONE = Symmetric(*_NO_ENTRIES)


class Costs(NamedTuple):
    """For each decade by which a size is above, and below, what one piece of evidence says.

    A slope or a distance can be small by chance and a bound can be loose, so those are one-sided.
    """

    entry: tuple[float, float] = (1.0, 0.3)
    bend: tuple[float, float] = (1.0, 0.25)
    row_bend: tuple[float, float] = (2.0, 0.1)
    slope: tuple[float, float] = (1.0, 0.1)
    travel: tuple[float, float] = (0.08, 1.0)
    violation: tuple[float, float] = (0.3, 1.0)
    slack: tuple[float, float] = (0.2, 0.05)
    width: tuple[float, float] = (2.0, 0.015)
    room: tuple[float, float] = (0.03, 0.015)
    magnitude: tuple[float, float] = (0.02, 0.04)
    differences: tuple[float, float] = (0.3, 0.3)
    follower: tuple[float, float] = (0.02, 0.02)
    one: tuple[float, float] = (0.01, 0.01)


_COSTS = Costs()
# A size is at least this share of |x|, and at least the second figure.
_LEAST_SHARE, LEAST_SIZE = 1e-5, 1e-12
# Passes over the evidence times its amount: a large problem gets a rougher fit.
_EFFORT = 2e5


class Sizes(NamedTuple):
    x: Vector
    """Next to 0 for a fixed variable."""
    with_fixed: Vector
    curvature: float
    """max |∇²f| in those sizes; NaN if the problem has no exact Hessian as a matrix."""
    raised: bool
    """Whether a size is at its floor, a share of |x|."""


def measure_sizes(gate: Gate, point: Point, x0: Vector, c0: Vector) -> Sizes:
    """`x_scale`, or else the sizes with which the terms of each function come out most alike.

    They are anchored by the way from x0, the rows' distances c0 from their limits there, and the
    bounds. But for two weak ties to |x| and to 1, a change of units or origin changes nothing.
    """
    hessian, jacobian = _exact_hessian(gate, point, np.zeros(point.c.size), 1.0), point.jacobian
    sizes = gate.problem.x_scale
    if sizes is None:
        rows = jacobian if isinstance(jacobian, Sparse) else Sparse(*_NO_ENTRIES, point.x.size)
        guesses = getattr(gate.functions, "sizes", point.x[:0])
        limits = gate.xl, gate.xu, gate.cl, gate.cu
        evidence = point.x, x0, c0, point.gradient, guesses, limits, rows, hessian or _NONE
        sizes, weights, doubtful = _fitted_sizes(*evidence, _NONE)
        # A row's slope vanishes where it turns, and then only its curvature shows a size.
        bends = _exact_hessian(gate, point, weights, 0.0) if doubtful else None
        if bends is not None and bends.data.any():
            sizes = _fitted_sizes(*evidence, bends)[0]
    moving = np.where(gate.xl < gate.xu, sizes, 1e-100)
    curvature = np.nan if hessian is None else _largest_entry(hessian, moving)
    return Sizes(moving, sizes, curvature, bool((moving == _LEAST_SHARE * abs(point.x)).any()))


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


@kernel
def _fitted_sizes(
    x: Vector,
    x0: Vector,
    c0: Vector,
    gradient: Vector,
    guesses: Vector,
    limits: tuple[Vector, Vector, Vector, Vector],
    rows: Sparse,
    hessian: Symmetric,
    bends: Symmetric,
) -> tuple[Vector, Vector, bool]:
    """The sizes, weights that make the rows' curvatures comparable, and whether those may matter.

    Unknown 1 + i is the size of variable i, 1 + n that of f, and 2 + n + j that of row j.
    """
    (xl, xu, cl, cu), n, m = limits, x.size, rows.indptr.size - 1
    most = rows.data.size + hessian.data.size + bends.data.size + 7 * n + 3 * m + 1
    box = np.empty((most, 3), np.uint32), np.empty((most, 3)), np.zeros(1, np.int64)
    free, first, curved = xl < xu, np.zeros(n + m + 2), hessian.indptr.size > 1
    # However many variables there are, their weak ties together must not outvote one row.
    weak = min(1.0, 2 / n)
    for i in range(n):
        _vote(box, 1 + i, 0, 0, 1.0, (weak * _COSTS.one[0], weak * _COSTS.one[1]))
        if free[i]:
            travel = abs(x[i] - x0[i])
            _vote(box, 1 + i, 0, 0, travel * (travel > 1e-8 * abs(x[i])), _COSTS.travel)
            _vote(box, 1 + i, 0, 0, xu[i] - xl[i], (_COSTS.width[0], weak * _COSTS.width[1]))
            _vote(
                box,
                1 + i,
                0,
                0,
                min(x0[i] - xl[i], xu[i] - x0[i]),
                (weak * _COSTS.room[0], weak * _COSTS.room[1]),
            )
            _vote(
                box,
                1 + i,
                0,
                0,
                max(abs(x[i]), abs(x0[i])),
                (weak * _COSTS.magnitude[0], weak * _COSTS.magnitude[1]),
            )
            _vote(box, 1 + i, 0, 0, guesses[i] if guesses.size else 0.0, _COSTS.differences)
            # Without curvature, a slope that has vanished looks like that of a huge variable.
            slope = _COSTS.slope if curved or x[i] == x0[i] else (1.0, 0.005)
            _vote(box, 1 + i, 0, 1 + n, 1 / abs(gradient[i]), slope)
        else:
            _vote(box, 1 + i, 0, 1 + n, 1 / abs(gradient[i]), _COSTS.follower)
    _vote(box, 1 + n, 0, 0, 1.0, (0.002, 0.002))
    _vote_on_curvature(box, hessian, free, 1 + n, _COSTS.bend)
    _vote_on_curvature(box, bends, free, 0, _COSTS.row_bend)
    for j in range(m):
        row, terms = 2 + n + j, 0.0
        for k in range(rows.indptr[j], rows.indptr[j + 1]):
            i = rows.indices[k]
            terms += abs(rows.data[k] * x0[i])
            if not free[i]:
                _vote(box, 1 + i, 0, row, 1 / abs(rows.data[k]), _COSTS.follower)
            else:
                _vote(box, 1 + i, 0, row, 1 / abs(rows.data[k]), _COSTS.entry)
                first[row] = max(first[row], abs(rows.data[k]))
        first[row] = np.log(first[row]) if first[row] > 0 else 0.0
        distance = max(cl[j] - c0[j], c0[j] - cu[j])
        if abs(distance) > 1e-13 * (terms + abs(c0[j])):
            _vote(box, row, 0, 0, abs(distance), _COSTS.violation if distance > 0 else _COSTS.slack)
        _vote(box, row, 0, 0, cu[j] - cl[j], _COSTS.room)
    count = box[2][0]
    passes = _EFFORT / count
    rounds, steps = int(min(max(passes / 8, 3), 30)), int(min(max(passes / 16, 3), 30))
    found = np.exp(fitted(box[0][:count], box[1][:count], first, rounds, steps))
    sizes, weights, doubtful = found[1 : 1 + n], np.zeros(c0.size), False
    ordinary = 1e2 if rounds == 30 else 1e3
    for j in range(m):
        distance = abs(max(cl[j] - c0[j], c0[j] - cu[j]))
        weights[j] = (1 + j * 2**0.5 % 1) / max(found[2 + n + j], distance)
        doubtful |= not rows.data[rows.indptr[j] : rows.indptr[j + 1]].any()
    for i in range(n):
        tiny = abs(x0[i]) if 1e-20 < abs(x0[i]) < LEAST_SIZE else LEAST_SIZE
        least = max(_LEAST_SHARE * abs(x[i]), tiny)
        sizes[i] = min(max(sizes[i], least), xu[i] - xl[i] if free[i] else np.inf, 1e300)
        doubtful |= free[i] and not 1 / ordinary < sizes[i] < ordinary
    return sizes, weights, doubtful and m > 0


@kernel
def _vote_on_curvature(
    box: Ballots, hessian: Symmetric, free: Mask, whole: int, costs: tuple[float, float]
) -> None:
    """The diagonal speaks for a variable where it can, and mixed terms only where it cannot."""
    indptr, indices, data = hessian
    bent = np.zeros(free.size, np.bool_)
    for i in range(indptr.size - 1):
        last = indptr[i + 1] - 1
        bent[i] = last >= indptr[i] and indices[last] == i and data[last] != 0
        for k in range(indptr[i], indptr[i + 1]):
            other = indices[k]
            if free[i] and free[other] and (other == i or not (bent[i] and bent[other])):
                _vote(box, 1 + i, 1 + other, whole, 1 / abs(data[k]), costs)


@kernel
def _vote(
    box: Ballots,
    a: int,
    b: int,
    whole: int,
    value: float,
    costs: tuple[float, float],
) -> None:
    """Evidence that size a times size b, over the size `whole`, is `value`."""
    terms, votes, count = box
    # A start of 1e-30 stands for 0, and so do the derivatives that it gives.
    if 1e-20 < value < np.inf if not (b or whole) else 0 < value < (1e36 if b else 1e22):
        k = count[0]
        terms[k, 0], terms[k, 1], terms[k, 2] = a, b, whole
        votes[k, 0], votes[k, 1], votes[k, 2] = np.log(value), costs[0], costs[1]
        count[0] += 1
