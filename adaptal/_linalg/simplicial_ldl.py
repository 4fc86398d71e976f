"""LDLᵀ without pivoting, for factors whose columns are too short for BLAS.

The leaves go first, and update entries whose places are known in advance. The strips follow,
left-looking, with each row of four in one vector register. A strip's first four rows end up as
the columns of its diagonal block of L, without the ones. Row i of the strips is stored from
`base + 4 * i`, since the leaves' rows before them take one place each.
"""

from copy import copy
from typing import Self

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Indices, Symmetric, Vector
from .elimination import Elimination
from .panels import Rows
from .quads import Place, Quad, lane, load, minus, store, times
from .sparse_ldl import negative_pivots
from .strips import WIDTH, Strips, lay_out

_at = np.uint64  # Unsigned indices spare numba its test for negative ones.
_UNITS = np.eye(WIDTH + 1, WIDTH).ravel()  # The rows of the identity, and a row of zeros.


class SimplicialLdl:
    def __init__(self, pattern: Symmetric, n: int, elimination: Elimination) -> None:
        self._strips, self._stored, self._ones = lay_out(pattern, elimination)
        self._negative = elimination.order.size - n
        self._allocate()

    def twin(self) -> Self:
        """For another matrix with the same pattern."""
        other = copy(self)
        other._allocate()
        return other

    def _allocate(self) -> None:
        # No row of a strip should straddle two cache lines.
        room, singly = np.empty(self._stored + WIDTH), int(self._strips.starts[self._strips.leaves])
        self._values = room[-(room.ctypes.data // 8 + singly) % WIDTH :][: self._stored]
        count = self._strips.starts.size - 1 - self._strips.leaves
        slots = self._strips.leaves + WIDTH * count
        self._pivots, self._inverses, self._work = np.empty((3, slots))
        self._local, self._lists = np.empty(slots, np.uint32), np.empty((3, count), np.int32)

    def factor(self, matrix: Symmetric) -> bool:
        values = self._values
        diagonal: tuple[Vector, Vector] = self._pivots, self._inverses
        values.fill(0.0)
        values[self._ones] = 1.0
        _factor_leaves(self._strips, matrix.data, values, *diagonal)
        return _factor_strips(
            self._strips, values, *diagonal, self._negative, self._local, self._lists, _UNITS
        )

    def solve(self, right_side: Vector) -> Vector:
        return _solve(self._strips, self._values, self._inverses, self._work, right_side)


@kernel
def _factor_leaves(
    strips: Strips, data: Vector, values: Vector, pivots: Vector, inverses: Vector
) -> None:
    leaves, starts, _, targets, places, _ = strips
    for k in range(data.size):
        values[places[k]] = data[k]
    count, one = _at(0), _at(1)
    for leaf in range(leaves):
        top, end = _at(starts[leaf]), _at(starts[leaf + 1])
        pivots[leaf] = values[top]
        inverse = inverses[leaf] = 1 / values[top]
        for a in range(top + one, end):
            multiplier = values[a] * inverse
            for b in range(a, end):
                values[targets[count]] -= multiplier * values[b]
                count += one
            values[a] = multiplier


@kernel
def _factor_strips(
    strips: Strips, values: Vector, pivots: Vector, inverses: Vector, negative: int, local: Rows,
    lists: Indices, units: Vector,
) -> bool:  # fmt: skip
    """Whether so many pivots are negative, and the others positive."""
    leaves, starts, rows = strips[:3]
    # A finished strip waits in the list of the next one that it updates, from its row `cursor`.
    waiting, behind, cursor = lists[0], lists[1], lists[2]
    base, zero = -3 * np.int64(starts[leaves]), load(units, 16)
    for strip in range(waiting.size):
        waiting[strip] = -1
    missing = negative - negative_pivots(pivots, 0, leaves)
    for strip in range(waiting.size):
        left, top, bottom = leaves + 4 * strip, starts[leaves + strip], starts[leaves + strip + 1]
        for i in range(top, bottom):
            local[rows[i]] = i
        source = waiting[strip]
        while source >= 0:
            begin, end = _at(cursor[source]), _at(starts[_at(leaves + source + 1)])
            scale, stop = load(pivots, leaves + 4 * source), begin
            b0 = b1 = b2 = b3 = zero  # The columns of L·D in the rows of this strip's slots.
            while stop < end and rows[stop] < left + 4:
                row = times(load(values, base + 4 * np.int64(stop)), scale)
                unit = load(units, 4 * (rows[stop] - left))
                b0, b1 = minus(b0, -lane(row, 0), unit), minus(b1, -lane(row, 1), unit)
                b2, b3 = minus(b2, -lane(row, 2), unit), minus(b3, -lane(row, 3), unit)
                stop += _at(1)
            for i in range(begin, end):
                at, place = base + 4 * np.int64(i), base + 4 * local[rows[i]]
                row = minus(load(values, place), values[_at(at)], b0)
                row = minus(minus(row, values[_at(at + 1)], b1), values[_at(at + 2)], b2)
                store(values, place, minus(row, values[_at(at + 3)], b3))
            following = behind[source]
            if stop < end:
                later = (rows[stop] - leaves) >> 2
                cursor[source], behind[source], waiting[later] = stop, waiting[later], source
            source = following

        corner = base + 4 * top
        _factor_block(values, corner, pivots, inverses, left)
        missing -= negative_pivots(pivots, left, left + 4)
        if missing < 0:
            break
        c0, c1, c2 = load(values, corner), load(values, corner + 4), load(values, corner + 8)
        scale = load(inverses, left)
        for below in range(corner + 16, base + 4 * bottom, 4):
            store(values, below, times(_substituted(load(values, below), c0, c1, c2), scale))
        if top + 4 < bottom:
            later = (rows[top + 4] - leaves) >> 2
            cursor[strip], behind[strip], waiting[later] = top + 4, waiting[later], strip
    return missing == 0


@either_way
def _factor_block(
    values: Vector, corner: Place, pivots: Vector, inverses: Vector, left: int
) -> None:
    for k in range(4):
        pivot = pivots[_at(left + k)] = values[_at(corner + 5 * k)]
        inverse = inverses[_at(left + k)] = 1 / pivot
        for i in range(4):
            multiplier = values[_at(corner + 4 * i + k)] * inverse if i > k else 0.0
            for j in range(k + 1, i + 1):
                values[_at(corner + 4 * i + j)] -= multiplier * values[_at(corner + 4 * j + k)]
            values[_at(corner + 4 * k + i)] = multiplier


@either_way
def _substituted(quad: Quad, c0: Quad, c1: Quad, c2: Quad) -> Quad:
    """Solve with the unit lower triangle that has these columns."""
    quad = minus(quad, lane(quad, 0), c0)
    quad = minus(quad, lane(quad, 1), c1)
    return minus(quad, lane(quad, 2), c2)


@kernel
def _solve(strips: Strips, values: Vector, inverses: Vector, x: Vector, side: Vector) -> Vector:
    leaves, starts, rows, _, _, slots = strips
    base, count, one = -3 * np.int64(starts[leaves]), starts.size - 1 - leaves, _at(1)
    for slot in range(leaves, x.size):
        x[_at(slot)] = 0.0
    for row in range(side.size):
        x[slots[row]] = side[row]
    for leaf in range(leaves):
        known = x[leaf]
        for i in range(starts[leaf] + one, _at(starts[leaf + 1])):
            x[rows[i]] -= values[i] * known
    for strip in range(count):
        left, top = leaves + 4 * strip, starts[_at(leaves + strip)]
        corner = base + 4 * top
        c0, c1, c2 = load(values, corner), load(values, corner + 4), load(values, corner + 8)
        part = _substituted(load(x, left), c0, c1, c2)
        store(x, left, times(part, load(inverses, left)))
        for i in range(top + 4, starts[_at(leaves + strip + 1)]):
            terms = times(load(values, base + 4 * i), part)
            x[rows[_at(i)]] -= (lane(terms, 0) + lane(terms, 2)) + (lane(terms, 1) + lane(terms, 3))
    for strip in range(count - 1, -1, -1):
        left, top = leaves + 4 * strip, starts[_at(leaves + strip)]
        part, corner = load(x, left), base + 4 * top
        for i in range(starts[_at(leaves + strip + 1)] - 1, top + 3, -1):
            part = minus(part, x[rows[_at(i)]], load(values, base + 4 * i))
        store(x, left, part)
        for k in range(2, -1, -1):
            for j in range(3, k, -1):
                x[_at(left + k)] -= values[_at(corner + 4 * k + j)] * x[_at(left + j)]
    for leaf in range(leaves - 1, -1, -1):
        total = x[_at(leaf)] * inverses[_at(leaf)]
        for i in range(starts[_at(leaf)] + one, _at(starts[_at(leaf + 1)])):
            total -= values[i] * x[rows[i]]
        x[_at(leaf)] = total
    solution = np.empty(side.size)
    for row in range(side.size):
        solution[row] = x[slots[row]]
    return solution
