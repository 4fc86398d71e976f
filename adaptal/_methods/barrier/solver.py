"""The barrier method's loop: Newton steps, and what to do when they go well or badly."""

import numpy as np

from ..._core.result import Status
from ..._core.vectors import largest
from ..._forms.model import Point
from ..run import Outcome, Run
from .filter_search import FilterSearch
from .finish import Finish
from .kernels import Errors
from .newton import Direction, Newton
from .options import BarrierOptions
from .restoration import Restoration
from .schedule import COLD_BARRIER, Schedule
from .start import central_duals, fresh_iterate, standard_form, unit_duals, warm_iterate
from .subproblem import Iterate, Standing, Subproblem

_MOST_MISSES, _MOST_FAILURES, _MOST_STEERING_CUTS = 3, 10, 3
# Step lengths: below the first a step is blocked by bounds, above the second it is well clear.
_BLOCKED, _CLEAR = 0.02, 0.3
# Large multipliers call for a large shift, which makes them larger. This long, it is a runaway.
_RUNAWAY_SHIFT, _RUNAWAY_MULTIPLIER, _RUNAWAY_STEPS = 1e4, 1e5, 5


def solve_by_barrier(run: Run, options: BarrierOptions) -> Outcome:
    return BarrierSolver(run, options).solve()


class BarrierSolver:
    def __init__(self, run: Run, options: BarrierOptions) -> None:
        self._run, self._steering = run, options.steering
        self._warm = run.y0 is not None
        model, point = standard_form(run)
        newton = Newton(options.factorization, has_slack=model.inner.cl < model.inner.cu)
        self._model, self._newton = model, newton
        if run.y0 is None:
            self._iterate = fresh_iterate(model, point, unit_duals(model), newton)
            barrier = options.initial_barrier or COLD_BARRIER
        else:
            y = model.from_original(run.y0)
            self._iterate, barrier = warm_iterate(model, point, y, options.initial_barrier)
        self._subproblem = Subproblem(model, self._iterate.y, options.initial_penalty, barrier)
        self._search = FilterSearch(self._subproblem, newton, float(abs(point.c).sum()))
        self._schedule, self._finish = Schedule(self._subproblem), Finish(run, model)
        self._failures = self._runaway_steps = self._steering_cuts = 0
        self._report()

    def solve(self) -> Outcome:
        """After a limit has been raised, another call goes on from where this one stopped."""
        run, status = self._run, None
        while status is None:
            errors = self._subproblem.errors(self._iterate)
            status = self._finish.verdict(
                self._iterate, errors, self._newton.shift > _RUNAWAY_SHIFT
            )
            if status is None:
                status = run.limit_reached() or self._advance(errors)
        iterate = self._iterate
        if self._finish.passed is not None and status in (Status.optimal, Status.stalled):
            status, iterate = Status.optimal, self._finish.passed
        outcome = Outcome(status, self._model, iterate.point, iterate.y, self._subproblem.penalty)
        return run.honest_about_feasibility(outcome)

    def _report(self) -> Status | None:
        point, y = self._iterate.point, self._iterate.y
        return self._search.report(self._run, point, y, self._steering_cuts, restoring=0)

    def _advance(self, errors: Errors) -> Status | None:
        subproblem, search, schedule = self._subproblem, self._search, self._schedule
        iterate, finish = self._iterate, self._finish
        settled = search.length >= _CLEAR or not schedule.raised
        if search.negligible or (settled and subproblem.solved(iterate, errors)):
            schedule.advance(iterate, errors, finish.feasible, finish.gap_allowed, self._run.tol)
            search.reset()
        if self._failures > _MOST_FAILURES:
            return Status.stalled
        if schedule.misses >= _MOST_MISSES:
            return self._restore(0.5)
        if self._runaway_steps >= _RUNAWAY_STEPS:
            subproblem.barrier = min(subproblem.barrier, COLD_BARRIER)
            return self._start_afresh(iterate.point) if finish.feasible else self._restore(0.1)
        now, direction = self._direction()
        taken = None if direction is None else search.step(iterate, now, direction)
        blocked = direction is not None and search.longest < _BLOCKED and not self._newton.shift
        if blocked and not finish.feasible and schedule.raise_barrier(taken or iterate):
            search.reset()
            taken = taken or iterate
            if self._warm:
                taken = warm_iterate(self._model, taken.point, taken.y, subproblem.barrier)[0]
        return self._without_step() if taken is None else self._move_to(taken)

    def _direction(self) -> tuple[Standing, Direction | None]:
        """Steering cuts σ while the step would leave the linearized violation nearly as it is."""
        subproblem, iterate = self._subproblem, self._iterate
        hessian = self._newton.hessian(self._model, iterate.point, iterate.y)
        self._steering_cuts = 0
        while True:
            now = subproblem.standing(iterate.point, iterate.y)
            direction = self._newton.direction(subproblem, iterate, hessian, now.residual)
            steer = self._steering and self._steering_cuts < _MOST_STEERING_CUTS
            if direction is None or not steer:
                return now, direction
            left = subproblem.penalty * largest(iterate.y + direction.dy - subproblem.estimate)
            target = max(0.9 * largest(iterate.point.c), 10 * subproblem.barrier)
            if left <= target or not self._schedule.cut_penalty():
                return now, direction
            self._search.reset()
            self._steering_cuts += 1

    def _move_to(self, iterate: Iterate) -> Status | None:
        self._iterate = iterate
        self._failures = self._failures + 1 if self._search.negligible else 0
        runaway = self._newton.shift > _RUNAWAY_SHIFT and largest(iterate.y) > _RUNAWAY_MULTIPLIER
        self._runaway_steps = self._runaway_steps + 1 if runaway else 0
        self._run.iterations += 1
        return self._report()

    def _without_step(self) -> Status | None:
        if not self._finish.feasible and np.any(self._iterate.point.c):
            return self._restore(0.5)
        # Rounding has had the last word on this subproblem: go on to the next.
        self._search.negligible = True
        self._failures += 1
        return None

    def _restore(self, share: float) -> Status | None:
        restoration = Restoration(
            self._model, self._iterate, self._subproblem.barrier, self._newton
        )
        point, status = restoration.lower_violation(self._run, share)
        return self._start_afresh(point, status)

    def _start_afresh(self, point: Point, status: Status | None = None) -> Status | None:
        """Go on from `point` with new multipliers, unless `status` ends the solve there."""
        duals = central_duals(self._model, point.x, self._subproblem.barrier)
        self._iterate = fresh_iterate(self._model, point, duals, self._newton)
        self._subproblem.estimate = self._iterate.y
        self._search.reset()
        self._schedule.misses = self._runaway_steps = 0
        return status
