"""One step on L, from a Cauchy step to a new point. A family adds its rules for μ and y."""

from abc import ABC, abstractmethod
from typing import Protocol

from ..._core.matrices import Vector, times
from ..._steps.acceptance import Acceptance
from ..._steps.box_qp import BoxSolver
from ..._steps.merit import Merit
from ..._steps.quadratic import reduction
from .iterate import Iterate
from .steer import CauchyStep

FACE_TOLERANCE = 1e-6


class FallingTargets(Protocol):
    tol: float
    """The targets stop falling near this; rounding would make lower ones unreachable."""


class BoundConstrainedIteration(ABC):
    targets: FallingTargets
    _face_tolerance = FACE_TOLERANCE
    """The residual at which a face counts as solved, relative to ‖F_AL‖₂."""

    def __init__(
        self, iterate: Iterate, acceptance: Acceptance, box_solver: BoxSolver, paper: bool
    ) -> None:
        self.iterate, self.box_solver = iterate, box_solver
        self._acceptance, self._paper = acceptance, paper
        self._predicted_multipliers = iterate.y
        """π with c replaced by the last step's linearization.

        The true π also holds the error of that linearization over μ, which would inflate a
        Hessian just when μ is small.
        """
        self.steering_cuts = 0
        self.stuck_in_a_row = 0

    @abstractmethod
    def advance(self) -> None:
        """Try one step, and update μ and y if that is due."""

    @abstractmethod
    def forget_hessian(self) -> None:
        """To be called whenever the iterate has moved."""

    @abstractmethod
    def published_answer(self) -> tuple[Vector, float]:
        """The multipliers of the published stopping test, and ‖F_L‖∞ with them."""

    def _step_from(self, cauchy: CauchyStep) -> bool:
        """Improve the Cauchy step and try it. Returns whether x is stuck."""
        stuck = self._take(*self._direction(cauchy))
        self.stuck_in_a_row = self.stuck_in_a_row + 1 if stuck else 0
        return stuck

    def _direction(self, cauchy: CauchyStep) -> tuple[Vector, float]:
        """A step that satisfies (13a), and its model reduction."""
        iterate = self.iterate
        tolerance = self._face_tolerance * iterate.augmented_measure[0]
        step = self.box_solver.improve(
            cauchy.model, cauchy.step, iterate.lower, iterate.upper, cauchy.radius, tolerance
        )
        decrease = reduction(*cauchy.model, step, self._acceptance.convexified)
        return (step, decrease) if decrease >= cauchy.decrease else (cauchy.step, cauchy.decrease)

    def _take(self, step: Vector, predicted: float) -> bool:
        """Returns whether x is stuck: rounding allows no progress on this subproblem."""
        iterate, point = self.iterate, self.iterate.point
        correction = None if self._paper else self.box_solver.correction
        merit = Merit(iterate.model, iterate.y, iterate.penalty, correction)
        trial = self._acceptance.take(merit, point, step, predicted)
        if trial is None:
            return self._acceptance.exhausted(point)
        linearized = point.c + times(point.jacobian, step)
        self._predicted_multipliers = iterate.y + linearized / iterate.penalty
        self.forget_hessian()
        before = iterate.augmented_measure[0]
        iterate.move_to(trial)
        idle = merit.value(point) - merit.value(trial) <= merit.noise(point)
        return idle and iterate.augmented_measure[0] >= 0.999 * before
