"""A limited-memory quasi-Newton Hessian that serves any weight and multipliers."""

from collections import deque
from typing import Any

import numpy as np

from .._core.matrices import Mask, Operator, Vector
from .pieces import transpose_product
from .sizes import Sizes

LARGEST_DENSE = 1000
"""Above this many variables, an approximate Hessian without a pattern is an operator."""

_MEMORY_OF_MATRIX, _MEMORY_OF_OPERATOR = 40, 10
# A relative step below this shows the errors of the gradients, not the curvature.
_SHORTEST_STEP = 1e-7
# An update is skipped if its denominator is below this share of its vector's length.
_LEAST_DENOMINATOR = 1e-4


class QuasiNewton:
    """Keeps the latest points with their Jacobians, and redoes the updates for each request.

    The secant pairs thus always belong to the Lagrangian that is asked for, be it that of a
    restoration phase, with weight 0, or that of new multipliers. The updates work in units of
    the variables' sizes.
    """

    def __init__(self, sizes: Sizes) -> None:
        self._sizes, self._n = sizes, sizes.bounds[0].size
        memory = _MEMORY_OF_MATRIX if self._n <= LARGEST_DENSE else _MEMORY_OF_OPERATOR
        self._points: deque[tuple[Vector, list[Any]]] = deque(maxlen=memory + 1)

    def _roomy(self) -> Mask:
        """Differences across a narrow box are mostly noise, and its variable hardly moves."""
        lower, upper = self._sizes.bounds
        return upper - lower > 1e-9 * self._sizes.near(np.clip(0.0, lower, upper))

    def record(self, x: Vector, jacobians: list[Any]) -> None:
        if self._points:
            step = abs(x - self._points[-1][0]) * self._roomy()
            if (step <= _SHORTEST_STEP * np.minimum(abs(x), self._sizes.near(x))).all():
                return
        self._points.append((x.copy(), jacobians))

    def hessian(self, multipliers: list[Vector]) -> Any:
        """∇² of Σ multipliersᵀ·function, as a dense array or an `Operator`."""
        units = self._sizes.units
        steps, changes = self._pairs(multipliers, units)
        size = max(float(abs(v).max(initial=0.0)) for v in multipliers)
        first, vectors, signs = _symmetric_rank_one(steps, changes, size)
        diagonal, vectors = first / units**2, vectors / units
        if self._n <= LARGEST_DENSE:
            return np.diag(diagonal) + (vectors.T * signs) @ vectors

        def times(v: Vector) -> Vector:
            return diagonal * v + (signs * (vectors @ v)) @ vectors

        return Operator((self._n, self._n), times, times)

    def _pairs(self, multipliers: list[Vector], units: Vector) -> tuple[Vector, Vector]:
        """Steps of length 1, oldest first, and the changes of the gradient along them."""
        points = np.array([x for x, _ in self._points]).reshape(-1, self._n)
        gradients = np.array(
            [sum(map(transpose_product, matrices, multipliers)) for _, matrices in self._points]
        ).reshape(-1, self._n)
        roomy = self._roomy()
        steps, changes = (np.where(roomy, np.diff(a, axis=0), 0) for a in (points, gradients))
        steps, changes = steps / units, changes * units
        lengths = np.linalg.norm(steps, axis=1, keepdims=True)
        usable = np.isfinite(changes).all(axis=1) & (lengths[:, 0] > 0)
        return steps[usable] / lengths[usable], changes[usable] / lengths[usable]


def _symmetric_rank_one(
    steps: Vector, changes: Vector, size: float
) -> tuple[float, Vector, Vector]:
    """γ, U and D of B = γI + UᵀDU, by Nocedal and Wright's (6.24) with the safeguard (6.26)."""
    diagonal = float(abs(steps[-1] @ changes[-1])) if len(steps) else size
    vectors, signs = np.zeros(steps.shape), np.zeros(len(steps))
    for k, (step, change) in enumerate(zip(steps, changes, strict=True)):
        miss = change - diagonal * step - (signs * (vectors @ step)) @ vectors
        along = miss @ step
        if abs(along) > _LEAST_DENOMINATOR * np.linalg.norm(miss):
            vectors[k], signs[k] = miss / np.sqrt(abs(along)), np.sign(along)
    return diagonal, vectors, signs
