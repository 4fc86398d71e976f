"""The loop around an iteration: set-up, verdicts and restarts."""

from collections.abc import Callable

import numpy as np

from ..._core.matrices import Vector
from ..._core.result import Status
from ..._forms.model import Model
from ..._forms.scaling import scaled
from ..._forms.slacks import WithSlacks
from ..._steps.escape import less_violated_neighbour
from ..run import Outcome, Run
from .iterate import LEAST_PENALTY, PENALTY_CUT, Iterate
from .iteration import BoundConstrainedIteration
from .options import BoundConstrainedOptions

LARGEST_GRADIENT = 100.0  # G
_INFEASIBLE_PENALTY = 1e-8  # μ_min
_MOST_STUCK_ITERATIONS = 30
_STILL, _MOST_STILL_ITERATIONS = 1e-8, 100
_DIVERGED = 1e8
# This long at twice the first violation, a run is adrift.
_MOST_DRIFTING_ITERATIONS = 300
_RESTART_CUT = 1e-3


def default_form(run: Run) -> Model:
    """The problem of the default setting: scaled, and then given slacks."""
    model = run.begin(run.x0)
    run.calibrate(model)
    return WithSlacks(scaled(model, LARGEST_GRADIENT, run.units))


def iterate_to_verdict(
    run: Run,
    model: Model,
    options: BoundConstrainedOptions,
    new_iteration: Callable[[Iterate], BoundConstrainedIteration],
) -> Outcome:
    """In the default setting, a run that too light a penalty has led astray starts again."""
    y0 = np.zeros(model.cl.size) if run.y0 is None else model.from_original(run.y0)
    penalty, dead_ends = options.initial_penalty, []
    for restarts in range(1 if options.paper else options.restarts + 1):
        iteration = new_iteration(Iterate(model, y0, penalty))
        attempt = _Attempt(run, options.paper, iteration, last=restarts == options.restarts)
        outcome = attempt.finish(report_start=restarts == 0)
        if not attempt.astray:
            reason = f"It restarted from x0 with μ = {penalty:.0e}." if restarts else ""
            return outcome._replace(reason=reason)
        dead_ends.append(outcome)
        if sum(end.status == Status.infeasible for end in dead_ends) == 2:
            break
        penalty = max(_RESTART_CUT * penalty, LEAST_PENALTY)
    return run.honest_about_feasibility(min(dead_ends, key=lambda end: end.point.c @ end.point.c))


class _Attempt:
    def __init__(
        self, run: Run, paper: bool, iteration: BoundConstrainedIteration, last: bool
    ) -> None:
        self._run, self._paper = run, paper
        self._iteration, self._iterate = iteration, iteration.iterate
        self._divergence = _DIVERGED * max(1.0, self._iterate.violation)
        self._drift = np.inf if last else max(2 * self._iterate.violation, 0.01)
        self._drifting = 0
        self._settled = np.inf, run.iterations
        self.astray = False
        """Whether it ended by diverging, or at an infeasible stationary point."""

    def finish(self, report_start: bool) -> Outcome:
        run, iterate, iteration = self._run, self._iterate, self._iteration
        interrupt = self._report(iterate.y) if report_start else None
        y = self._answer()
        while (status := self._verdict(y)) is None:
            if (status := interrupt or run.limit_reached()) is not None:
                break
            iteration.advance()
            run.iterations += 1
            y = self._answer()
            interrupt = self._report(y)
        reason = "The iterates diverged." if self.astray and status == Status.stalled else ""
        return Outcome(status, iterate.model, iterate.point, y, iterate.penalty, reason)

    def _answer(self) -> Vector:
        """The multipliers to stop with."""
        if self._paper:
            return self._iteration.published_answer()[0]
        return self._iterate.best_multipliers()[0]

    def _report(self, y: Vector) -> Status | None:
        iterate, iteration = self._iterate, self._iteration
        return self._run.report(
            iterate.model,
            iterate.point,
            y,
            penalty=iterate.penalty,
            steering_cuts=iteration.steering_cuts,
            factorized=int(iteration.box_solver.factorized),
        )

    def _verdict(self, y: Vector) -> Status | None:
        status = self._paper_verdict() if self._paper else self._default_verdict(y)
        if status is None and self._iteration.stuck_in_a_row > _MOST_STUCK_ITERATIONS:
            return Status.stalled
        return status

    def _paper_verdict(self) -> Status | None:
        """(18) and (19), on the method's own model."""
        iterate, tol = self._iterate, self._run.tol
        if iterate.worst_violation <= tol:
            return Status.optimal if self._iteration.published_answer()[1] <= tol else None
        return self._heavier_or_infeasible() if self._violation_is_stationary() else None

    def _default_verdict(self, y: Vector) -> Status | None:
        iterate, test, targets = self._iterate, self._run.test, self._iteration.targets
        original, original_y = iterate.model.to_original(iterate.point, y)
        feasible = test.observe(original)
        if feasible and test.optimal(original, original_y):
            if not test.costly(original, original_y):
                return Status.optimal
            self._aim_lower()
        if test.unbounded(original):
            return Status.unbounded
        self._drifting = self._drifting + 1 if iterate.violation > self._drift else 0
        if feasible:
            return Status.stalled if self._stands_still() else None
        self._aim_lower()
        if iterate.violation > self._divergence or self._drifting > _MOST_DRIFTING_ITERATIONS:
            self.astray = True
            return Status.stalled
        if iterate.worst_violation <= targets.tol or not self._violation_is_stationary():
            return None
        neighbour = less_violated_neighbour(iterate.model, iterate.point)
        if neighbour is not None:
            iterate.move_to(neighbour)
            iterate.cut_penalty(PENALTY_CUT)
            self._iteration.forget_hessian()
            return None
        status = self._heavier_or_infeasible()
        self.astray = status is not None
        return status

    def _stands_still(self) -> bool:
        """With μ at its floor, rounding in c/μ can keep y moving long after f has settled."""
        f, run = self._iterate.point.f, self._run
        if self._iterate.penalty > LEAST_PENALTY or abs(f - self._settled[0]) > _STILL * abs(f):
            self._settled = f, run.iterations
        return run.iterations - self._settled[1] > _MOST_STILL_ITERATIONS

    def _aim_lower(self) -> None:
        """For a violation that is on target when scaled, yet too large in the user's terms."""
        targets = self._iteration.targets
        if self._iterate.violation <= targets.tol:
            targets.tol = max(0.1 * targets.tol, 1e-15)

    def _violation_is_stationary(self) -> bool:
        iterate = self._iterate
        return iterate.feasibility_measure[1] <= self._run.tol * min(1.0, iterate.worst_violation)

    def _heavier_or_infeasible(self) -> Status | None:
        if self._iterate.penalty <= _INFEASIBLE_PENALTY:
            return Status.infeasible
        self._iterate.cut_penalty(PENALTY_CUT)
        return None
