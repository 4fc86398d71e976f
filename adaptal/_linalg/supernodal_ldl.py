"""Left-looking supernodal LDLᵀ without pivoting, with its dense work in BLAS.

The scheme is that of Ng and Peyton (1993). D lies on the diagonal of the panels.
"""

from copy import copy
from typing import Self

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Indices, Symmetric, Vector
from .blas import divide_by_triangle, subtract_image, subtract_product
from .elimination import Elimination
from .panels import WIDEST, Offsets, Panels, Rows, lay_out

# Multiplications below which a loop is quicker than a call of BLAS.
_WORTH_A_CALL = 200
# An unsigned index spares the test for negative values, and lets a loop be vectorized.
_at = np.uint64


class SupernodalLdl:
    def __init__(self, pattern: Symmetric, n: int, elimination: Elimination) -> None:
        self._order, self._panels, self._places = lay_out(pattern, elimination)
        first, row_starts, _, rows, _ = self._panels
        is_constraint = self._order >= n
        self._own = np.add.reduceat(is_constraint, first[:-1], dtype=np.int64)
        touched = np.add.reduceat(is_constraint[rows], row_starts[:-1], dtype=np.int64)
        self._pending = touched - self._own
        self._allocate()

    def twin(self) -> Self:
        """For another matrix with the same pattern."""
        other = copy(self)
        other._allocate()
        return other

    def _allocate(self) -> None:
        self._values = np.empty(self._panels.value_starts[-1])
        self._pivots = np.empty(self._order.size)
        self._block = np.empty(np.diff(self._panels.row_starts).max() * WIDEST)
        self._scaled = np.empty(WIDEST * WIDEST)
        self._sizes = np.empty(3, np.int32)

    def factor(self, matrix: Symmetric) -> bool:
        self._values.fill(0.0)
        self._values[self._places] = matrix.data
        waiting, behind, cursor = np.full((3, self._own.size), -1, np.int64)
        local = np.empty(self._order.size, np.uint32)
        scratch = self._block, self._scaled, self._sizes, local, waiting, behind, cursor
        return _factor(self._panels, self._values, self._pivots, -self._own, self._pending, scratch)

    def solve(self, right_side: Vector) -> Vector:
        scratch = self._block, self._sizes
        return _solve(self._panels, self._values, self._pivots, self._order, right_side, *scratch)


@kernel
def _factor(
    panels: Panels,
    values: Vector,
    pivots: Vector,
    surplus: Offsets,
    pending: Offsets,
    scratch: tuple[Vector, Vector, Indices, Rows, Offsets, Offsets, Offsets],
) -> bool:
    """Say whether the inertia is right, and stop as soon as it cannot be.

    `surplus` becomes a subtree's negative pivots less its constraints. Bordered by the `pending`
    constraints that touch it, the subtree must have one negative eigenvalue for each constraint,
    so by interlacing its surplus cannot exceed their number.
    """
    first, row_starts, value_starts, rows, owners = panels
    # A finished panel waits in the list of the next panel that it updates, from its row `cursor`.
    block, scaled, sizes, local, waiting, behind, cursor = scratch
    for panel in range(surplus.size):
        left, start, top = first[panel], value_starts[panel], row_starts[panel]
        width, height = first[panel + 1] - left, row_starts[panel + 1] - top
        for i in range(height):
            local[rows[_at(top + i)]] = i
        while waiting[panel] >= 0:
            source = waiting[panel]
            waiting[panel] = behind[source]
            begin, end = cursor[source], row_starts[source + 1]
            stop = begin + 1
            while stop < end and rows[_at(stop)] < left + width:
                stop += 1
            tall, wide, inner = end - begin, stop - begin, first[source + 1] - first[source]
            corner = value_starts[source] + (begin - row_starts[source]) * inner
            for j in range(wide):
                for k in range(inner):
                    entry = j * inner + k
                    scaled[_at(entry)] = (
                        values[_at(corner + entry)] * pivots[_at(first[source] + k)]
                    )
            if tall * wide * inner < _WORTH_A_CALL:
                for j in range(wide):
                    column = start + rows[_at(begin + j)] - left
                    for i in range(j, tall):
                        total = 0.0
                        for k in range(inner):
                            total += (
                                values[_at(corner + i * inner + k)] * scaled[_at(j * inner + k)]
                            )
                        values[_at(column + local[rows[_at(begin + i)]] * width)] -= total
            else:
                aligned = tall == height and wide == width
                product = values[start:] if aligned else block
                subtract_product(
                    sizes, tall, wide, inner, values[corner:], scaled, product, aligned
                )
                for i in range(0 if aligned else tall):
                    row = start + local[rows[_at(begin + i)]] * width - left
                    for j in range(wide):
                        values[_at(row + rows[_at(begin + j)])] += block[_at(i * wide + j)]
            if stop < end:
                later = owners[rows[stop]]
                cursor[source], behind[source], waiting[later] = stop, waiting[later], source

        _factor_panel(values, start, height, width, pivots, left, scaled, sizes)
        for k in range(left, left + width):
            if not 0 < abs(pivots[k]) < np.inf:
                return False
            surplus[panel] += pivots[k] < 0
        if surplus[panel] > pending[panel] or (height == width and surplus[panel] != 0):
            return False
        if height > width:
            parent = owners[rows[top + width]]
            surplus[parent] += surplus[panel]
            cursor[panel], behind[panel], waiting[parent] = top + width, waiting[parent], panel
    return True


@either_way
def _factor_panel(
    values: Vector,
    start: int,
    height: int,
    width: int,
    pivots: Vector,
    left: int,
    column: Vector,
    sizes: Indices,
) -> None:
    by_loops = height if (height - width) * width * (width - 1) < 8 * _WORTH_A_CALL else width
    for k in range(width):
        pivot = pivots[left + k] = values[start + k * width + k]
        inverse = 1 / pivot
        for i in range(k + 1, by_loops):
            row = start + i * width
            entry = values[_at(row + k)]
            if i < width:
                column[_at(i)] = entry
            multiplier = values[_at(row + k)] = entry * inverse
            for j in range(k + 1, i + 1 if i < width else width):
                values[_at(row + j)] -= multiplier * column[_at(j)]
    if by_loops < height:
        below = values[start + width * width :]
        divide_by_triangle(sizes, height - width, width, values[start:], below)
        for i in range(height - width):
            for k in range(width):
                below[_at(i * width + k)] /= pivots[_at(left + k)]


@kernel
def _solve(
    panels: Panels, values: Vector, pivots: Vector, order: Indices, side: Vector,
    part: Vector, sizes: Indices,
) -> Vector:  # fmt: skip
    x, solution = np.empty(side.size), np.empty(side.size)
    for i in range(x.size):
        x[i] = side[_at(order[i])]
    _solve_lower(panels, values, x, part, sizes)
    for i in range(x.size):
        x[i] /= pivots[i]
    _solve_upper(panels, values, x, part, sizes)
    for i in range(x.size):
        solution[_at(order[i])] = x[i]
    return solution


@either_way
def _solve_lower(panels: Panels, values: Vector, x: Vector, part: Vector, sizes: Indices) -> None:
    first, row_starts, value_starts, rows, _ = panels
    for panel in range(first.size - 1):
        left, start, top = first[panel], value_starts[panel], row_starts[panel]
        width, height = first[panel + 1] - left, row_starts[panel + 1] - top
        by_loops = height if (height - width) * width < _WORTH_A_CALL else width
        if width == 2:  # Most panels are: a slack and its row.
            one = x[_at(left)]
            other = x[_at(left + 1)] = x[_at(left + 1)] - values[_at(start + 2)] * one
            for i in range(2, height):
                at = _at(start + 2 * i)
                x[rows[_at(top + i)]] -= values[at] * one + values[at + _at(1)] * other
            continue
        for i in range(1, by_loops):
            total = 0.0
            for k in range(i if i < width else width):
                total += values[_at(start + i * width + k)] * x[_at(left + k)]
            x[rows[_at(top + i)]] -= total
        if by_loops < height:
            for i in range(height - width):
                part[i] = x[rows[_at(top + width + i)]]
            below = values[start + width * width :]
            subtract_image(sizes, height - width, width, below, x[left:], part, False)
            for i in range(height - width):
                x[rows[_at(top + width + i)]] = part[i]


@either_way
def _solve_upper(panels: Panels, values: Vector, x: Vector, part: Vector, sizes: Indices) -> None:
    first, row_starts, value_starts, rows, _ = panels
    for panel in range(first.size - 2, -1, -1):
        left, start, top = first[panel], value_starts[panel], row_starts[panel]
        width, height = first[panel + 1] - left, row_starts[panel + 1] - top
        by_loops = height if (height - width) * width < _WORTH_A_CALL else width
        if width == 2:
            one, other = x[_at(left)], x[_at(left + 1)]
            for i in range(2, height):
                at, known = _at(start + 2 * i), x[rows[_at(top + i)]]
                one, other = one - values[at] * known, other - values[at + _at(1)] * known
            x[_at(left)], x[_at(left + 1)] = one - values[_at(start + 2)] * other, other
            continue
        if by_loops < height:
            for i in range(height - width):
                part[i] = x[rows[_at(top + width + i)]]
            below = values[start + width * width :]
            subtract_image(sizes, height - width, width, below, part, x[left:], True)
        for i in range(by_loops - 1, 0, -1):
            known = x[rows[_at(top + i)]]
            for k in range(i if i < width else width):
                x[_at(left + k)] -= values[_at(start + i * width + k)] * known
