"""The box QP by factorizations: find the optimal face, and take Newton's step on it."""

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Mask, Vector
from .._core.rules import Rule, Rules
from .._core.vectors import clipped
from .._linalg.backends import BackendName
from .central_path import follow_central_path
from .faces import interior
from .quadratic import Quadratic
from .shifted import ShiftedModel


class CentralPath(Rule):
    """Where guesses of the face do not settle, a few interior-point steps take their place."""

    guesses, steps, accuracy = 6, 30, 1e-3
    # Guesses go on while the changes are few, or are halved and not too many.
    few, many = 20, 100


class NewtonFaces:
    """Guesses the face from the Cauchy step, and corrects the guess by the signs that come out.

    That takes one factorization near a solution. Far from one, changing one bound at a time would
    take hundreds, and guessing is tried less often each time that it fails.
    """

    face_accuracy = 1e-8

    def __init__(self, backend: BackendName, rules: Rules) -> None:
        self._model, self._rules = ShiftedModel(backend), rules
        self._on_face, self._rest, self._next_rest = True, 0, 0
        self._displaced_barrier: Vector | None = None
        """That of the step, if failed guesses have since replaced its factorization."""

    @property
    def shifted(self) -> bool:
        return self._model.shift > 0

    def minimize(
        self, model: Quadratic, step: Vector, lower: Vector, upper: Vector, tolerance: float
    ) -> Vector:
        """Near a minimizer over the box of q, or of q + ½δ‖s‖² where q is not convex."""
        self._model.reset(model)
        self._displaced_barrier = None
        guess = np.where((lower == 0) | (upper == 0), 0.0, step)
        solution = self._settle(guess, lower, upper, tolerance) if self._on_face else None
        if solution is not None or not self._rules.fire(CentralPath):
            return step if solution is None else solution
        self._model.shift = 0.0
        end = follow_central_path(
            self._model, lower, upper, CentralPath.steps, CentralPath.accuracy
        )
        if end is None:
            self._on_face = True
            return step
        self._rest -= 1
        if self._rest < 0:
            solution = self._settle(end.on_face, lower, upper, tolerance)
            if solution is None:
                self._rest, self._next_rest = self._next_rest, 2 * self._next_rest + 1
                self._displaced_barrier = end.barrier
            else:
                self._next_rest = 0
        self._on_face = solution is not None
        return end.inside if solution is None else solution

    def solve_again(self, right_side: Vector) -> Vector:
        """B⁻¹·right_side on the last step's face, or with its barrier."""
        if self._displaced_barrier is not None:
            self._model.factor(np.ones(right_side.size, bool), self._displaced_barrier)
            self._displaced_barrier = None
        return self._model.solve(right_side)

    def _settle(
        self, step: Vector, lower: Vector, upper: Vector, tolerance: float
    ) -> Vector | None:
        """The primal-dual active-set iteration, for as long as its corrections get fewer."""
        model, free = self._model, interior(step, lower, upper)
        previous = 2 * CentralPath.many
        for _ in range(CentralPath.guesses):
            if not model.factor(free):
                break
            step = step - model.refined(model.slope(step), self.face_accuracy)
            changes = _correct_face(free, step, model.slope(step), lower, upper, tolerance)
            if changes == 0:
                return step
            if changes > previous or changes > max(CentralPath.few, previous / 2):
                break
            step, previous = clipped(step, lower, upper), changes
        return None


@kernel
def _correct_face(
    free: Mask, step: Vector, slope: Vector, lower: Vector, upper: Vector, tolerance: float
) -> int:
    """Hold the variables that left the box, free those whose multiplier has the wrong sign."""
    changes = 0
    for i in range(step.size):
        if free[i]:
            wrong = not lower[i] <= step[i] <= upper[i]
        else:
            can_descend = step[i] < upper[i] if slope[i] < 0 else step[i] > lower[i]
            wrong = can_descend and abs(slope[i]) > tolerance
        if wrong:
            free[i] = not free[i]
            changes += 1
    return changes
