"""An active-set method that solves each face by a sparse factorization."""

import numpy as np

from .._core.matrices import Mask, Sparse, Symmetric, Vector
from .._linalg.backends import BackendName
from .._linalg.saddle import SaddleSystem
from .faces import hold_blocked, interior, on_face, projected_search, release, wrong_signs
from .quadratic import Quadratic, diagonal_estimate, model_times
from .vectors import dot, largest

_MOST_FACES = 30
# Relative to the diagonal of B. The least shift keeps the pivots of a singular face away from 0.
_LEAST_SHIFT, _FIRST_SHIFT, _MOST_SHIFT = 1e-14, 1e-8, 1e20


class NewtonFaces:
    """Keeps the symbolic analysis, and the shift that last made a face convex, between calls."""

    def __init__(self, backend: BackendName) -> None:
        self._system = SaddleSystem(backend)
        self._last_shift = _FIRST_SHIFT

    def minimize(
        self, model: Quadratic, step: Vector, lower: Vector, upper: Vector, tolerance: float
    ) -> Vector:
        """Lower q over the box from `step`."""
        slope = model.gradient + model_times(*model[1:], step)
        free = interior(step, lower, upper)
        diagonal = diagonal_estimate(model)
        total = 0.0
        for _ in range(_MOST_FACES):
            direction = self.direction(model, diagonal, slope, free)
            step, slope, decrease = projected_search(
                slope, *model[1:], step, direction, lower, upper
            )
            total += decrease
            if hold_blocked(free, step, direction, lower, upper):
                continue
            released = release(free, wrong_signs(slope, step, free, lower, upper), tolerance)
            if not released and (
                decrease <= 0.01 * total or largest(on_face(slope, free)) <= tolerance
            ):
                break
        return step

    def direction(self, model: Quadratic, diagonal: Vector, slope: Vector, free: Mask) -> Vector:
        """Newton's direction on the face, with B shifted until it is positive definite there."""
        _, hessian, weight, jacobian = model
        assert isinstance(hessian, Symmetric) and isinstance(jacobian, Sparse)
        ones = np.ones(jacobian.indptr.size - 1)
        right_side = np.concatenate([on_face(-slope, free), 0 * ones])
        shift = _LEAST_SHIFT
        while shift < _MOST_SHIFT:
            if self._system.factor(hessian, weight, jacobian, shift * diagonal, ones, free):
                direction = on_face(self._system.solve(right_side)[: free.size], free)
                if -np.inf < dot(direction, slope) <= 0:
                    if shift > _LEAST_SHIFT:
                        self._last_shift = shift
                    return direction
            shift = max(10 * shift, self._last_shift / 10)
        return right_side[: free.size] / diagonal
