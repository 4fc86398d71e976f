"""Newton systems of the quadratic model, shifted until they are positive definite."""

import numpy as np

from .._core.matrices import Mask, Sparse, Symmetric, Vector
from .._core.vectors import add_multiple, dot
from .._linalg.backends import BackendName
from .._linalg.saddle import SaddleSystem
from .faces import on_face
from .preconditioner import diagonal_estimate
from .quadratic import Quadratic, model_times


class ShiftedModel:
    """q(s) + ½δ‖s‖², where δ rises whenever a factorization shows that it is too small.

    The symbolic analysis, and the δ that was last needed, carry over from model to model.
    """

    least_shift = 1e-15  # Of B's diagonal: it keeps the pivots of a singular face away from 0.
    first_shift, most_shift, most_refinements = 1e-4, 1e30, 3

    def __init__(self, backend: BackendName) -> None:
        self._system = SaddleSystem(backend)
        self._last_shift = self.first_shift

    def reset(self, model: Quadratic) -> None:
        assert isinstance(model.jacobian, Sparse)
        self.model, self.shift = model, 0.0
        self.diagonal = diagonal_estimate(model)
        self._ones = np.ones(model.jacobian.indptr.size - 1)
        self._right_side = np.zeros(self.diagonal.size + self._ones.size)

    def factor(self, free: Mask, barrier: Vector | float = 0.0) -> bool:
        """Factorize B + δI + diag(barrier) on a face. False if no δ makes it positive definite."""
        _, hessian, weight, jacobian = self.model
        assert isinstance(hessian, Symmetric) and isinstance(jacobian, Sparse)
        self._free = free
        self._base = base = self.least_shift * self.diagonal + barrier
        while not self._system.factor(
            hessian, weight, jacobian, base + self.shift, self._ones, free
        ):
            self._last_shift = 4 * self.shift / weight if self.shift else self._last_shift / 4
            self._last_shift = max(self._last_shift, 1e-12)
            self.shift = weight * self._last_shift
            if self._last_shift > self.most_shift:
                self._last_shift = self.first_shift
                return False
        return True

    def solve(self, right_side: Vector) -> Vector:
        self._right_side[: right_side.size] = on_face(right_side, self._free)
        return self._system.solve(self._right_side)[: right_side.size]

    def refined(self, right_side: Vector, accuracy: float) -> Vector:
        """`solve` to this relative residual, since factors without pivoting are inexact.

        The norm discounts the rows that a barrier makes huge.
        """
        _, hessian, weight, jacobian = self.model
        assert isinstance(hessian, Symmetric) and isinstance(jacobian, Sparse)
        solution = self.solve(right_side)
        if self._system.pivots(hessian, jacobian):
            return solution
        added = self._base + self.shift
        scale = on_face(np.sqrt(self.diagonal / (self.diagonal + added)), self._free)

        def image(vector: Vector) -> Vector:
            return scale * (model_times(hessian, weight, jacobian, vector) + added * vector)

        wanted = scale * right_side
        residual = wanted - image(solution)
        for _ in range(self.most_refinements):
            if not dot(residual, residual) > accuracy**2 * dot(wanted, wanted):
                break
            change = image(direction := self.solve(residual / scale))
            length = dot(residual, change) / (dot(change, change) + 1e-300)
            add_multiple(solution, length, direction)
            add_multiple(residual, -length, change)
        return solution

    def slope(self, step: Vector) -> Vector:
        return self.model.gradient + model_times(*self.model[1:], step) + self.shift * step
