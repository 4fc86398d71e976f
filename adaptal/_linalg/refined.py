"""Saddle-point solves to full accuracy, from a factorization that does not pivot."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Indices, Mask, Sparse, Symmetric, Vector
from .._core.vectors import add_multiple, dot, largest
from .backends import BackendName
from .saddle import SaddleSystem

# What the two diagonal blocks are raised by, and to, so that any pivot order is stable enough.
_TOP_FLOOR, _BOTTOM_FLOOR = 1e-10, 1e-9
_HIGHER_FLOORS = (1e-7, 1e-5, 1e-3)
# A slack is eliminated before its row, and gives that row a pivot of its own.
_SLACK_FLOOR = 1e-20
# Relative residuals: one at which to stop refining, one above which the floor may be at fault, and
# one that still gives a useful step.
_GOOD, _FAIR, _USABLE = 1e-8, 1e-7, 1e-4
_LOWERING, _MOST_LOWERINGS, _RAISING = 1e-3, 3, 100.0
_ROUNDING = 1e-14  # Of J²/floor, which the pivots subtract from each other.
_MOST_REFINEMENTS = 10


class _Seldom:
    """Tries something, and after each failure lets twice as many occasions pass."""

    def __init__(self) -> None:
        self._rest, self._next_rest = 0, 1

    def succeeds(self, attempt: Callable[[], bool]) -> bool:
        if self._rest:
            self._rest -= 1
        elif attempt():
            self._next_rest = 1
            return True
        else:
            self._rest, self._next_rest = self._next_rest, 2 * self._next_rest
        return False


class RefinedSystem:
    """The factors are of a nearby matrix; they precondition a residual-minimizing iteration."""

    def __init__(self, backend: BackendName, has_slack: Mask, memory: dict | None = None) -> None:
        self._first_floor = np.where(has_slack, _SLACK_FLOOR, _BOTTOM_FLOOR)
        self._system = SaddleSystem(backend, memory)
        self._free = np.empty(0, bool)
        self._floor_in_use: Vector
        self._refactor: Callable[[Vector], bool]
        self._for_unshifted, self._for_shifted = _Seldom(), _Seldom()
        self._lowerings = _MOST_LOWERINGS
        self.accurate = True
        """Whether the last solve reached a usable residual."""

    def factor(
        self,
        hessian: Symmetric,
        jacobian: Sparse,
        top: Vector,
        bottom: float,
        shift: float | None = None,
    ) -> bool:
        """As `SaddleSystem.factor`, with the same `bottom` in every row.

        Rounding alone can spoil the inertia. A higher bottom floor lessens rounding and makes the
        test of convexity only stricter, so it is tried too: always if the matrix is convex by its
        diagonal form, and otherwise less often each time that it fails. `shift` is the part of
        `top` that is there for the inertia. If rounding is of that size, a floor that spares a
        larger one stays, since such shifts make a method crawl.
        """
        n, m = top.size, jacobian.indptr.size - 1
        if self._free.size != n:
            self._free = np.ones(n, bool)
        if self._system.pivots(hessian, jacobian):
            return self._factor_raised(hessian, jacobian, top, 1e-20, bottom, np.zeros(m))
        if self._factor_raised(hessian, jacobian, top, _TOP_FLOOR, bottom, self._first_floor):
            return True
        attempt = partial(self._factor_raised, hessian, jacobian, top, _TOP_FLOOR, bottom)
        if _plainly_convex(hessian, top):
            return any(attempt(np.full(m, floor)) for floor in _HIGHER_FLOORS)
        if shift == 0:
            return self._for_unshifted.succeeds(lambda: attempt(np.full(m, _HIGHER_FLOORS[1])))
        floor = self._first_floor.max(initial=0)
        noise = _ROUNDING * largest(jacobian.data) ** 2 / max(floor, bottom)
        if shift is None or shift > noise or not _BOTTOM_FLOOR <= floor < _HIGHER_FLOORS[1] / 2:
            return False
        higher = np.where(self._first_floor > _SLACK_FLOOR, _RAISING * floor, _SLACK_FLOOR)
        if spared := self._for_shifted.succeeds(lambda: attempt(higher)):
            self._first_floor = higher
        return spared

    def _factor_raised(
        self,
        hessian: Symmetric,
        jacobian: Sparse,
        top: Vector,
        top_floor: float,
        bottom: float,
        bottom_floor: Vector,
    ) -> bool:
        self._refactor = partial(self._factor_raised, hessian, jacobian, top, top_floor, bottom)
        self._floor_in_use = bottom_floor
        raised = np.maximum(bottom, bottom_floor)
        self._excess = (top.size, top_floor, bottom - raised)
        return self._system.factor(hessian, 1.0, jacobian, top + top_floor, raised, self._free)

    def roughly(self, right_side: Vector) -> Vector:
        """By the factors alone."""
        return self._system.solve(right_side)

    def solve(self, right_side: Vector, rough: Vector | None = None) -> Vector:
        """Where refinement cannot undo the bottom floor, a lower one is tried, and kept if better.

        Fine discretizations need it: their Jacobians have singular values far below the floor.
        """
        solution, error = self._refined(right_side, rough)
        floor = self._first_floor
        if error > _FAIR and self._lowerings and self._floor_in_use is floor:
            lower = np.maximum(_LOWERING * floor, _SLACK_FLOOR)
            self._lowerings -= 1
            other = self._refined(right_side) if self._refactor(lower) else None
            if other is not None and other[1] < 0.1 * error:
                (solution, error), self._first_floor = other, lower
            else:
                self._refactor(floor)
        self.accurate = error <= _USABLE
        return solution

    def _refined(self, right_side: Vector, rough: Vector | None = None) -> tuple[Vector, float]:
        """Generalized conjugate residuals, in a norm that discounts rows with a huge diagonal."""
        matrix, solve = self._system.matrix, self._system.solve
        solution = solve(right_side) if rough is None else rough
        weights, residual, size, error = _start(*matrix, *self._excess, right_side, solution)
        directions: list[tuple[Vector, Vector]] = []
        while error > _GOOD * size and len(directions) < _MOST_REFINEMENTS:
            direction = solve(residual / weights)
            image = _weighted_product(matrix, *self._excess, weights, direction)
            for earlier in directions:
                _orthogonalize(direction, image, *earlier)
            previous, error = error, _minimize_along(direction, image, solution, residual)
            directions.append((direction, image))
            if not error < 0.9 * previous:
                break
        return solution, error / size if size else 0.0


@kernel
def _weighted_product(
    matrix: Symmetric, n: int, top: float, bottom: Vector, weights: Vector, vector: Vector
) -> Vector:
    """With the matrix as it was before `top` and `bottom` were added to its diagonal."""
    indptr, indices, data = matrix
    product = np.empty(vector.size)
    for i in range(vector.size):
        own, last = vector[i], np.uint32(indptr[i + 1] - 1)
        total = (data[last] - (top if i < n else bottom[i - n])) * own
        for k in range(np.uint32(indptr[i]), last):
            total += data[k] * vector[np.uint32(indices[k])]
            product[np.uint32(indices[k])] += data[k] * own
        product[i] = total
    for i in range(vector.size):
        product[i] *= weights[i]
    return product


@kernel
def _start(
    indptr: Indices, indices: Indices, data: Vector, n: int, top: float, bottom: Vector,
    right_side: Vector, solution: Vector,
) -> tuple[Vector, Vector, float, float]:  # fmt: skip
    matrix, weights = Symmetric(indptr, indices, data), np.empty(solution.size)
    for i in range(weights.size):
        weights[i] = data[np.uint32(indptr[i + 1] - 1)]
    for i in range(weights.size):
        weights[i] = 1 / np.sqrt(max(1.0, abs(weights[i])))
    residual = _weighted_product(matrix, n, top, bottom, weights, solution)
    size = error = 0.0
    for i in range(weights.size):
        residual[i] = weights[i] * right_side[i] - residual[i]
        size, error = size + (weights[i] * right_side[i]) ** 2, error + residual[i] ** 2
    return weights, residual, np.sqrt(size), np.sqrt(error)


@kernel
def _orthogonalize(direction: Vector, image: Vector, earlier: Vector, its_image: Vector) -> None:
    """Not by NumPy, whose BLAS threads would wake up and compete with those of SciPy's."""
    share = dot(image, its_image) / max(dot(its_image, its_image), 1e-300)
    add_multiple(direction, -share, earlier)
    add_multiple(image, -share, its_image)


@kernel
def _minimize_along(direction: Vector, image: Vector, solution: Vector, residual: Vector) -> float:
    cross = square = error = 0.0
    for i in range(image.size):
        cross, square = cross + residual[i] * image[i], square + image[i] ** 2
    length = cross / square if square > 0 else 0.0
    for i in range(image.size):
        solution[i] += length * direction[i]
        residual[i] -= length * image[i]
        error += residual[i] ** 2
    return np.sqrt(error)


@kernel
def _plainly_convex(hessian: Symmetric, top: Vector) -> bool:
    for row in range(top.size):
        for k in range(hessian.indptr[row], hessian.indptr[row + 1]):
            diagonal = hessian.indices[k] == row
            if hessian.data[k] + top[row] < 0 if diagonal else hessian.data[k] != 0:
                return False
    return True
