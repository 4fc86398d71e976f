"""The barrier method's iteration: Newton steps, and what to do when they go well or badly."""

import math
from collections.abc import Generator

from ..._core.rules import Rule
from ..._core.vectors import dot, largest
from ..._forms.model import Point
from ..._linalg.refined import RefinedSystem
from ..._steps.interior import Errors, count_bounds
from ..contract import Ending, Family, Finding, Offer, Step, Steps, Task
from .filter_search import FilterSearch
from .newton import Corrector, Direction, Newton
from .options import BarrierOptions
from .restoration import Restoration
from .schedule import EarlyFall, MissedCuts, RaiseBarrier, Schedule
from .start import Start, central_duals, fresh_iterate, standard_form, unit_duals, warm_iterate
from .subproblem import Standing, Subproblem


class Runaway(Rule):
    """Large multipliers call for a large shift, which makes them larger: estimate them anew."""

    shift, multiplier, steps, violation_share = 1e4, 1e5, 5, 0.1


class SingularStart(Rule):
    """Where J is singular, the first dy is a violation over σ, so σ rises until dy is moderate."""

    multiplier, growth, lightest = 1e4, 100.0, 1e-6


class DualityGap(Rule):
    """Each bound's distance times its multiplier may be small while their sum is not."""

    share, reach = 0.1, 1e3  # Of tol·|f|, where |f| is at most this many times its fall.


class SettledObjective(Rule):
    """Where rounding keeps the gap open, an f that has settled at a stationary point will do."""

    steps = 10


class Barrier(Family):
    def __init__(self, task: Task, options: BarrierOptions) -> None:
        self._task, self._rules, self._steering = task, task.rules, options.steering
        model, point, units = standard_form(task)
        self.model, self._warm = model, task.y0 is not None
        has_slack, memory = model.inner.cl < model.inner.cu, task.gate.problem._analyses
        self._newton = Newton(RefinedSystem(options.factorization, has_slack, memory), task.rules)
        if task.y0 is None:
            self._iterate = fresh_iterate(model, point, unit_duals(model), self._newton)
            barrier = options.initial_barrier or Start.barrier
        else:
            y = model.from_original(task.y0)
            self._iterate, barrier = warm_iterate(model, point, y, options.initial_barrier)
        self._subproblem = Subproblem(model, self._iterate.y, options.initial_penalty, barrier)
        bounds = count_bounds(*self._subproblem.bounds)
        self._subproblem.correctable = bounds >= Corrector.least_bounds
        self._search = FilterSearch(self._subproblem, self._newton, point, task.rules)
        self._schedule = Schedule(self._subproblem, task.rules)
        self._least_objective = model.objective_scale * units.objective
        self._untried = True
        self._stationary_at: float | None = None
        self._settled = self._runaway_steps = self._steering_cuts = 0

    def steps(self) -> Steps:
        subproblem, search, schedule = self._subproblem, self._search, self._schedule
        stepped = False
        while True:
            iterate = self._iterate
            errors = subproblem.errors(iterate)
            gap = self._gap_allowed(iterate.point.f)
            finding = yield self._step(self._offer(errors, gap), stepped, gap)
            feasible = finding.feasible and not finding.costly
            if feasible and finding.stationary and self._rules.fire(DualityGap):
                self._stationary_at = iterate.point.f
            clear = search.length >= RaiseBarrier.clear or not schedule.raised
            if search.negligible or (clear and subproblem.solved(iterate, errors)):
                schedule.advance(iterate, errors, feasible, gap, self._task.tol)
                search.reset()
            elif self._went_well(stepped) and schedule.falls_early(iterate, errors):
                schedule.lower_barrier(iterate, errors, gap, self._task.tol)
                search.reset()
            stepped, share = False, Restoration.share
            if self._runaway_steps >= Runaway.steps and self._rules.fire(Runaway):
                subproblem.barrier = min(subproblem.barrier, Start.barrier)
                if feasible:
                    self._start_afresh(iterate.point)
                    continue
                share = Runaway.violation_share
            elif schedule.misses < MissedCuts.cuts or not self._rules.fire(MissedCuts):
                stepped = self._newton_step(feasible)
            if not stepped and (ending := (yield from self._restore(share))) is not None:
                return ending

    def _went_well(self, stepped: bool) -> bool:
        search = self._search
        uncut = search.length == search.longest >= EarlyFall.length
        return stepped and uncut and not self._newton.shift

    def _step(self, offer: Offer, counted: bool, gap: float = 0.0) -> Step:
        iterate, search = self._iterate, self._search
        columns = search.columns(self._steering_cuts, restoring=0)
        waived = self._settled >= 3 * SettledObjective.steps or not self._rules.allow(DualityGap)
        convex, gain = counted and not self._newton.shift, math.inf if waived else gap
        standing = iterate.point, iterate.y, columns, offer, counted, search.negligible
        return Step(*standing, convex=convex, gain=gain)

    def _gap_allowed(self, f: float) -> float:
        size = min(abs(f), DualityGap.reach * abs(f - self.model.start.f))
        return DualityGap.share * self._task.tol * max(size, self._least_objective)

    def _offer(self, errors: Errors, gap_allowed: float) -> Offer:
        point, rules = self._iterate.point, self._rules
        if self._stationary_at is None or abs(self._stationary_at - point.f) > gap_allowed:
            self._stationary_at, self._settled = None, 0
        elif self._newton.shift <= Runaway.shift:  # A step that a huge shift held proves nothing.
            self._settled += 1
        closed = errors.gap + abs(dot(self._iterate.y, point.c)) <= gap_allowed
        if closed or not rules.allow(DualityGap):
            return Offer.solution
        settled = self._settled >= SettledObjective.steps and rules.fire(SettledObjective)
        return Offer.solution if settled else Offer.candidate

    def _newton_step(self, feasible: bool) -> bool:
        """False if no step is acceptable, and there is a violation to lower."""
        search, iterate = self._search, self._iterate
        now, direction = self._first_direction() if self._untried else self._direction()
        taken = None if direction is None else search.step(iterate, now, direction)
        convex = direction is not None and not self._newton.shift
        blocked = convex and search.longest < RaiseBarrier.blocked and not feasible
        if blocked and self._schedule.raise_barrier(taken or iterate):
            search.reset()
            taken = taken or iterate
            if self._warm:
                taken = warm_iterate(self.model, taken.point, taken.y, self._subproblem.barrier)[0]
        if taken is None:
            # At a feasible point, rounding has had the last word on this subproblem.
            search.negligible = feasible or not iterate.point.c.any()
            return search.negligible
        self._iterate = taken
        runaway = self._newton.shift > Runaway.shift and largest(taken.y) > Runaway.multiplier
        self._runaway_steps = self._runaway_steps + 1 if runaway else 0
        return True

    def _first_direction(self) -> tuple[Standing, Direction | None]:
        subproblem, self._untried = self._subproblem, False
        moderate = SingularStart.multiplier * max(1.0, largest(self._iterate.y))
        now, direction = self._direction()
        while direction is not None and largest(direction.dy) > moderate:
            if subproblem.penalty >= SingularStart.lightest or not self._rules.allow(SingularStart):
                break
            heavier, subproblem.penalty = (
                subproblem.penalty,
                SingularStart.growth * subproblem.penalty,
            )
            before, (now, direction) = largest(direction.dy), self._direction()
            if direction is None or largest(direction.dy) > 0.1 * before:  # They are truly large.
                subproblem.penalty = heavier
                return self._direction()
            self._rules.fire(SingularStart)
        return now, direction

    def _direction(self) -> tuple[Standing, Direction | None]:
        """Steering cuts σ up to thrice, while the step would leave the linearized violation."""
        subproblem, iterate = self._subproblem, self._iterate
        hessian = self._newton.hessian(self.model, iterate.point, iterate.y)
        self._steering_cuts = 0
        while True:
            now = subproblem.standing(iterate.point, iterate.y)
            direction = self._newton.direction(subproblem, iterate, hessian, now.residual)
            if direction is None or not self._steering or self._steering_cuts == 3:
                return now, direction
            left = subproblem.penalty * largest(iterate.y + direction.dy - subproblem.estimate)
            target = max(0.9 * largest(iterate.point.c), 10 * subproblem.barrier)
            if left <= target or not self._schedule.cut_penalty():
                return now, direction
            self._search.reset()
            self._steering_cuts += 1

    def _restore(self, share: float) -> Generator[Step, Finding, Ending | None]:
        restoration = Restoration(self._subproblem, self._iterate, self._newton, self._rules)
        point, failure = yield from restoration.lower_violation(share, self._task.tol)
        self._start_afresh(point)
        return failure and Ending(self._step(Offer.none, False)._replace(cornered=failure.cornered))

    def _start_afresh(self, point: Point) -> None:
        duals = central_duals(self.model, point.x, self._subproblem.barrier)
        self._iterate = fresh_iterate(self.model, point, duals, self._newton)
        self._subproblem.estimate = self._iterate.y
        self._search.reset()
        self._schedule.misses = self._runaway_steps = 0
