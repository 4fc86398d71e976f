"""The iteration that BAL, AAL and AAL-safe share: Algorithm 3."""

import numpy as np

from ..._core.matrices import Hessian, Vector
from ..._core.model import Model, Point
from ..._core.result import Status
from ..._core.scaling import scaled
from ..._core.slacks import WithSlacks
from ..._steps.acceptance import Acceptance, LineSearch, TrustRegion
from ..._steps.box_qp import BoxSolver
from ..._steps.escape import less_violated_neighbour
from ..._steps.merit import Merit
from ..._steps.quadratic import reduction
from ..run import Outcome, Run
from .iterate import Iterate
from .options import SteeringOptions
from .steer import CauchyStep, cauchy_step, steered_step
from .updates import MULTIPLIER_RULES, PENALTY_CUT, Targets, basic_penalty

_LARGEST_GRADIENT = 100.0  # G
_INFEASIBLE_PENALTY = 1e-8  # μ_min
_FACE_TOLERANCE = 1e-6
_MOST_STUCK_ITERATIONS = 30


def solve_by_steering(run: Run, options: SteeringOptions) -> Outcome:
    return _Solver(run, options).solve()


def _standard_form(run: Run, paper: bool) -> Model:
    model = run.begin(run.x0)
    if paper:
        return scaled(WithSlacks(model), _LARGEST_GRADIENT)
    run.calibrate(model)
    return WithSlacks(scaled(model, _LARGEST_GRADIENT, run.units))


class _Solver:
    def __init__(self, run: Run, options: SteeringOptions) -> None:
        self._run, self._options = run, options
        self._model = model = _standard_form(run, options.paper)
        y = np.zeros(model.cl.size) if run.y0 is None else model.from_original(run.y0)
        self._iterate = Iterate(model, y, options.initial_penalty)
        self._targets = Targets(self._iterate, options, run.tol)
        self._acceptance: Acceptance = (
            LineSearch() if options.acceptance == "line-search" else TrustRegion()
        )
        self._box_solver = BoxSolver(options.step, options.factorization, options.paper)
        self._update_multipliers = MULTIPLIER_RULES[options.multiplier_rule]
        self._hessian_for: tuple[Point, Vector, float] | None = None
        self._hessian: Hessian
        self._stuck_iterations = 0

    def solve(self) -> Outcome:
        run, iterate = self._run, self._iterate
        cuts = 0
        while True:
            y = self._answer()
            interrupt = run.report(
                self._model, iterate.point, y, penalty=iterate.penalty, steering_cuts=cuts
            )
            status = self._verdict(y)
            if status is None:
                status = interrupt or run.limit_reached()
            if status is not None:
                return Outcome(status, self._model, iterate.point, y, iterate.penalty)
            cuts = self._advance()
            run.iterations += 1

    def _answer(self) -> Vector:
        """The multipliers to stop with."""
        return self._iterate.y if self._options.paper else self._iterate.best_multipliers()[0]

    def _verdict(self, y: Vector) -> Status | None:
        """Step 1: (18), or the default test on the original problem, and then (19)."""
        iterate, tol = self._iterate, self._run.tol
        if self._options.paper:
            feasible = iterate.worst_violation <= tol
            if feasible and iterate.lagrangian_measure()[1] <= tol:
                return Status.optimal
        else:
            test = self._run.test
            original, original_y = self._model.to_original(iterate.point, y)
            test.observe(original)
            feasible = test.feasible(original)
            if feasible and test.optimal(original, original_y):
                return Status.optimal
            if test.unbounded(original):
                return Status.unbounded
            if not feasible and iterate.violation <= self._targets.tol:
                # On target when scaled, yet violated in the user's units: aim lower.
                self._targets.tol = max(0.1 * self._targets.tol, 1e-15)
        stationary = iterate.feasibility_measure[1] <= tol * min(1.0, iterate.worst_violation)
        if stationary and not feasible and iterate.worst_violation > tol and not self._escape():
            if iterate.penalty <= _INFEASIBLE_PENALTY:
                return Status.infeasible
            iterate.cut_penalty(PENALTY_CUT)
        return Status.stalled if self._stuck_iterations > _MOST_STUCK_ITERATIONS else None

    def _escape(self) -> bool:
        """Leave a maximum or a saddle of the violation, which (19) takes for infeasibility."""
        iterate = self._iterate
        neighbour = (
            None if self._options.paper else less_violated_neighbour(self._model, iterate.point)
        )
        if neighbour is not None:
            iterate.move_to(neighbour)
        return neighbour is not None

    def _advance(self) -> int:
        """Steps 2 to 9. Returns the number of steering cuts."""
        iterate, options, targets = self._iterate, self._options, self._targets
        while iterate.augmented_measure[0] == 0 and iterate.cut_penalty(PENALTY_CUT):
            pass
        hessian = self._current_hessian()
        if options.steering:
            cauchy, cuts = steered_step(
                iterate, hessian, self._acceptance, targets.violation, options.steering_floor
            )
        else:
            cauchy, cuts = cauchy_step(iterate, hessian, self._acceptance), 0
        stuck = self._take(*self._direction(cauchy))
        self._stuck_iterations = self._stuck_iterations + 1 if stuck else 0
        steers = options.steering and iterate.penalty > options.steering_floor
        if not self._update_multipliers(iterate, targets, stuck) and (stuck or not steers):
            basic_penalty(iterate, targets, stuck)
        return cuts

    def _current_hessian(self) -> Hessian:
        """∇²ℓ at y in the paper setting and at π otherwise; a rejected step leaves it valid."""
        iterate, last = self._iterate, self._hessian_for
        if (
            not last
            or last[0] is not iterate.point
            or last[1] is not iterate.y
            or last[2] != iterate.penalty
        ):
            y = iterate.y if self._options.paper else iterate.first_order_multipliers()
            self._hessian = self._model.hessian(iterate.point, y)
            self._hessian_for = (iterate.point, iterate.y, iterate.penalty)
        return self._hessian

    def _direction(self, cauchy: CauchyStep) -> tuple[Vector, float]:
        """Step 7: a step that satisfies (13a), and its model reduction."""
        iterate = self._iterate
        tolerance = _FACE_TOLERANCE * iterate.augmented_measure[0]
        step = self._box_solver.improve(
            cauchy.model, cauchy.step, iterate.lower, iterate.upper, cauchy.radius, tolerance
        )
        decrease = reduction(*cauchy.model, step, self._acceptance.convexified)
        return (step, decrease) if decrease >= cauchy.decrease else (cauchy.step, cauchy.decrease)

    def _take(self, step: Vector, predicted: float) -> bool:
        """Step 8. Returns whether x is stuck: rounding allows no progress on this subproblem."""
        iterate = self._iterate
        point = iterate.point
        merit = Merit(self._model, iterate.y, iterate.penalty)
        trial = self._acceptance.take(merit, point, step, predicted)
        if trial is None:
            return self._acceptance.exhausted(point)
        before = iterate.augmented_measure[0]
        iterate.move_to(trial)
        idle = merit.value(point) - merit.value(trial) <= merit.noise(point)
        return idle and iterate.augmented_measure[0] >= 0.999 * before
