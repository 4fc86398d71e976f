"""The iteration that BAL, AAL and AAL-safe share: lines 13 to 42 of Algorithm 3."""

from ..._core.matrices import Hessian, Vector, times
from ..._steps.acceptance import Acceptance, LineSearch, TrustRegion
from ..._steps.box_qp import BoxSolver
from ..._steps.merit import Merit
from ..._steps.quadratic import reduction
from .iterate import Iterate
from .options import SteeringOptions
from .steer import CauchyStep, cauchy_step, steered_step
from .updates import MULTIPLIER_RULES, PENALTY_CUT, Targets, basic_penalty

_FACE_TOLERANCE = 1e-6


class Iteration:
    def __init__(self, iterate: Iterate, options: SteeringOptions, tol: float) -> None:
        self.iterate, self._options = iterate, options
        self.targets = Targets(iterate, options, tol)
        self._acceptance: Acceptance = (
            LineSearch() if options.acceptance == "line-search" else TrustRegion()
        )
        self.box_solver = BoxSolver(
            options.step, options.factorization, self._acceptance.convexified, options.paper
        )
        self._update_multipliers = MULTIPLIER_RULES[options.multiplier_rule]
        self._hessian: Hessian | None = None
        self._predicted_multipliers = iterate.y
        self.steering_cuts = 0
        self.stuck_in_a_row = 0

    def advance(self) -> None:
        iterate, options, targets = self.iterate, self._options, self.targets
        while iterate.augmented_measure[0] == 0 and iterate.cut_penalty(PENALTY_CUT):
            pass
        hessian = self._current_hessian()
        if options.steering:
            cauchy, self.steering_cuts = steered_step(
                iterate, hessian, self._acceptance, targets.violation, options.steering_floor
            )
        else:
            cauchy = cauchy_step(iterate, hessian, self._acceptance)
        stuck = self._take(*self._direction(cauchy))
        self.stuck_in_a_row = self.stuck_in_a_row + 1 if stuck else 0
        steers = options.steering and iterate.penalty > options.steering_floor
        if self._update_multipliers(iterate, targets, stuck):
            self._hessian = None
        elif stuck or not steers:
            basic_penalty(iterate, targets, stuck)

    def forget_hessian(self) -> None:
        """For a caller that has moved the iterate."""
        self._hessian = None

    def _current_hessian(self) -> Hessian:
        """∇²ℓ at y in the paper setting, and otherwise at the π that the last step predicted.

        That is π with c replaced by its linearization. The true π also holds the error of that
        linearization over μ, which would inflate the Hessian just when μ is small.
        """
        if self._hessian is None:
            iterate = self.iterate
            y = iterate.y if self._options.paper else self._predicted_multipliers
            self._hessian = iterate.model.hessian(iterate.point, y)
        return self._hessian

    def _direction(self, cauchy: CauchyStep) -> tuple[Vector, float]:
        """A step that satisfies (13a), and its model reduction."""
        iterate = self.iterate
        tolerance = _FACE_TOLERANCE * iterate.augmented_measure[0]
        step = self.box_solver.improve(
            cauchy.model, cauchy.step, iterate.lower, iterate.upper, cauchy.radius, tolerance
        )
        decrease = reduction(*cauchy.model, step, self._acceptance.convexified)
        return (step, decrease) if decrease >= cauchy.decrease else (cauchy.step, cauchy.decrease)

    def _take(self, step: Vector, predicted: float) -> bool:
        """Returns whether x is stuck: rounding allows no progress on this subproblem."""
        iterate, point = self.iterate, self.iterate.point
        correction = None if self._options.paper else self.box_solver.correction
        merit = Merit(iterate.model, iterate.y, iterate.penalty, correction)
        trial = self._acceptance.take(merit, point, step, predicted)
        if trial is None:
            return self._acceptance.exhausted(point)
        linearized = point.c + times(point.jacobian, step)
        self._predicted_multipliers = iterate.y + linearized / iterate.penalty
        self._hessian = None
        before = iterate.augmented_measure[0]
        iterate.move_to(trial)
        idle = merit.value(point) - merit.value(trial) <= merit.noise(point)
        return idle and iterate.augmented_measure[0] >= 0.999 * before
