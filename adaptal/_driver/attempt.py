"""The one loop: a family's steps from its start to a verdict or a limit."""

import math

from .._core.matrices import Vector
from .._core.status import Status
from .._forms.model import Point
from .._methods.contract import Family, Finding, Offer, Outcome, Step
from .._methods.options import FamilyOptions
from .._steps.escape import Probe, less_violated_neighbour
from .._verdict.multipliers import fitted_multipliers
from .record import Seen
from .run import Run
from .watch import Watch


class Attempt:
    _step: Step
    _finding: Finding

    def __init__(self, run: Run, family: Family, options: FamilyOptions, name: str) -> None:
        self._run, self._family, self._paper, self._name = run, family, options.paper, name
        self._kept: Step | None = None
        """The best solution, from which the method went on; or else the latest reserve."""
        self._keeps_best, self._steps = options.best_point, family.steps()
        start = next(self._steps)
        self.first_penalty = start.columns["penalty"]
        self.watch = Watch(run, start, may_restart=options.restarts > 0)
        self._status = self._review(start, shown=run.iterations == 0 and not run.record.best)

    @property
    def ended(self) -> bool:
        return self._status is not None

    def finish(self, until: float, idle_steps: float) -> Outcome:
        """It pauses at that iteration, or after so many without headway, and can then go on."""
        run = self._run
        while self._status is None:
            if (limit := run.limit_reached()) is not None:
                return self._outcome(limit, self._kept)
            if run.iterations >= until or self.watch.idle >= idle_steps:
                return self._outcome(Status.iteration_limit, kept=None)
            try:
                step = self._steps.send(self._finding)
            except StopIteration as end:
                self._step, at_limit = end.value
                cause = Status.infeasible if self._step.cornered else Status.stalled
                self._status = Status.iteration_limit if at_limit else cause
                break
            run.iterations += step.counted
            self._status = self._review(step, shown=step.counted)
        return self._outcome(self._status, self._kept)

    def _review(self, step: Step, shown: bool) -> Status | None:
        """Examine, record and show a step. Returns the status, if it ends the attempt."""
        run, (point, y) = self._run, self._family.model.to_original(step.point, step.y)
        if step.offer == Offer.solution and self.watch.refits():
            y = fitted_multipliers(run.gate, point, run.judge.sizes.x, y)
            step = step._replace(y=self._family.model.from_original(y))
        self._step, (self._finding, seen) = step, self._examine(step, point, y)
        run.record.add(seen, run.judge, run.tol)
        if self._finding.passed and step.offer >= Offer.reserve and not self._outranks(step):
            self._kept = step
        if self._finding.passed and step.offer == Offer.solution:
            status: Status | None = Status.optimal
        elif self._family.detects_unbounded and run.horizon.reached(point, self._finding.feasible):
            status = Status.unbounded
        else:
            status = self.watch.verdict(step, seen, self._paper)
        return (run.report(point, y, **step.columns) if shown else None) or status

    def _examine(self, step: Step, point: Point, y: Vector) -> tuple[Finding, Seen]:
        run, judge, neighbour = self._run, self._run.judge, None
        judge.keep_up(point, run.iterations, now=step.cornered and not self._paper)
        violation, error, cost = judge.violation(point), math.inf, 0.0
        feasible = step.feasible if self._paper else violation <= run.tol
        stationary, costly, passed = False, False, self._paper
        if feasible and not self._paper:
            error, least, costly, cost, gain = judge.errors(point, y)
            stationary = least <= run.tol
            slight = gain * self._family.model.objective_scale <= step.gain
            if stationary and slight and not costly and step.offer >= Offer.reserve:
                passed = judge.is_safe(point, y)
            costly = costly or (stationary and not passed and judge.is_marginal(point))
        elif step.cornered and not self._paper and run.rules.fire(Probe):
            model, exact = self._family.model, run.gate.has_hessian
            neighbour = less_violated_neighbour(model, step.point, exact)
        violation = 0.0 if feasible else max(violation, run.tol)
        seen = Seen(point, y, step.columns["penalty"], self._name, violation, error, point.f + cost)
        ever_feasible = feasible or run.ever_feasible
        return Finding(feasible, ever_feasible, stationary, costly, passed, neighbour), seen

    def _outranks(self, step: Step) -> bool:
        """Whether the kept solution is better than this point."""
        kept = self._kept
        if kept is None or kept.offer == Offer.reserve:
            return False
        return step.offer == Offer.reserve or self._clearly_below(self._f(kept), self._f(step))

    def _f(self, step: Step) -> float:
        return step.point.f / self._family.model.objective_scale

    def _clearly_below(self, f: float, other: float) -> bool:
        """By more than a violation within the tolerance would explain."""
        size = self._run.judge.objective_size(other)
        return self._keeps_best and f < other - self._run.tol**0.5 * size

    def _outcome(self, cause: Status, kept: Step | None) -> Outcome:
        run, least, last = self._run, self._run.record.least_objective, self._step
        best = run.gate.sign * least if run.ever_feasible else math.nan
        (reason, fields), note = self._family.account(cause, best), self.watch.reason
        status, step = cause, last
        usable = cause not in (Status.stopped, Status.unbounded)
        if kept is not None and cause == Status.optimal:
            step = kept
        elif kept is not None and usable and not self._clearly_below(least, self._f(kept)):
            status, step = Status.optimal, kept
            note = "This solution was kept from an earlier iteration."
        point, y = self._family.model.to_original(step.point, step.y)
        reason = f"{reason} {note}".strip()
        return Outcome(status, point, y, last.columns["penalty"], reason, fields, step.convex)
