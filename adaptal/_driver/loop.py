"""The one loop: a family's steps from its start to a verdict or a limit."""

import math

from .._core.matrices import Vector
from .._core.status import Status
from .._forms.model import Point
from .._methods.contract import Finding, Offer, Outcome, Step, Task
from .._methods.options import FamilyOptions
from .._methods.registry import Method
from .._steps.escape import Probe, less_violated_neighbour
from .._verdict.monitor import Estimate
from .._verdict.multipliers import fitted_multipliers
from .patience import Patience
from .record import Seen
from .run import Run
from .watch import Watch


class Loop:
    _step: Step
    _finding: Finding

    def __init__(self, run: Run, method: Method, task: Task, name: str, first: bool) -> None:
        """The log shows the start of a solve's `first` attempt only."""
        options = method.options
        assert isinstance(options, FamilyOptions)
        self._run = run
        self._name = name
        self._paper = options.paper
        self._keeps_best = options.best_point
        self._family = method.runner(task, options)
        self._steps = self._family.steps()
        self._kept: Step | None = None
        """The best solution, from which the method went on; or else the latest reserve."""
        self.patience = Patience(run)
        self._far_point: Point | None = None
        """The feasible point that has shown the problem to be unbounded."""
        start = next(self._steps)
        self.start: Point = self._family.model.to_original(start.point, start.y)[0]
        self.first_penalty = start.columns["penalty"]
        self.watch = Watch(run, start, may_restart=options.restarts > 0)
        self._status = self._review(start, shown=first)

    @property
    def ended(self) -> bool:
        return self._status is not None

    def advance(self, until: float, idle_steps: float) -> Outcome:
        """It pauses at that iteration, or after so many without headway, and can then go on."""
        run = self._run
        while self._status is None:
            if (limit := run.limit_reached()) is not None:
                return self._outcome(limit, self._kept or self.patience.solution)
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
        return self._outcome(self._status, self._kept or self.patience.solution)

    def _review(self, step: Step, shown: bool) -> Status | None:
        """Examine, record and show a step. Returns the status, if it ends the attempt."""
        run, model = self._run, self._family.model
        point, y = model.to_original(step.point, step.y)
        if step.offer == Offer.solution and self.watch.refits():
            y = fitted_multipliers(run.gate, point, run.monitor.scaled_test(point).sizes.x, y)
            step = step._replace(y=model.from_original(y))
        self._step = step
        self._finding, seen = self._examine(step, point, y)
        run.record.add(seen, run.monitor, run.tol)
        if self._finding.passed and step.offer >= Offer.reserve and not self._outranks(step):
            self._kept = step
        if self._finding.passed and step.offer == Offer.solution:
            status: Status | None = Status.optimal
        elif self.patience.exhausted:
            status = Status.optimal
        elif self._shows_unboundedness(point):
            status = Status.unbounded
        else:
            status = self.watch.verdict(step, seen, self._paper)
        return (run.report(point, y, **step.columns) if shown else None) or status

    def _shows_unboundedness(self, point: Point) -> bool:
        if self._family.detects_unbounded:
            self._far_point = self._run.horizon.reached(point, self._finding.feasible)
        return self._far_point is not None

    def _examine(self, step: Step, point: Point, y: Vector) -> tuple[Finding, Seen]:
        run, monitor = self._run, self._run.monitor
        monitor.keep_up(point, run.iterations, now=step.cornered and not self._paper)
        violation = monitor.violation(point)
        within_tol = violation <= run.tol and run.judge.meets_feasibility_tol(point)
        feasible = step.feasible if self._paper else within_tol
        self.patience.observe(point, feasible)
        finding = Finding(feasible, feasible or run.ever_feasible, passed=self._paper)
        stationarity, cost = math.inf, 0.0
        if feasible and not self._paper:
            estimate = monitor.estimate(point, y)
            stationarity, cost = estimate.stationarity, estimate.scaled.cost
            finding = self._of_feasible_step(step, point, y, estimate)
        elif step.cornered and not self._paper and run.rules.fire(Probe):
            model, exact = self._family.model, run.gate.has_hessian
            finding = finding._replace(neighbour=less_violated_neighbour(model, step.point, exact))
        violation = 0.0 if feasible else max(violation, run.tol)
        penalty = step.columns["penalty"]
        return finding, Seen(point, y, penalty, self._name, violation, stationarity, point.f + cost)

    def _of_feasible_step(self, step: Step, point: Point, y: Vector, estimate: Estimate) -> Finding:
        monitor, stationary = self._run.monitor, estimate.promising
        costly = estimate.scaled.of_cost > self._run.tol
        slight = estimate.scaled.gain * self._family.model.objective_scale <= step.gain
        offered = step.offer >= Offer.reserve
        passed = stationary and slight and offered and not costly and monitor.confirms(point, y)
        passed = passed and not self.patience.doubts(step, point, y, estimate)
        if stationary and not passed:
            costly = costly or monitor.is_barely_feasible(point)
        return Finding(True, True, stationary, costly, passed)

    def _outranks(self, step: Step) -> bool:
        """Whether the kept solution is better than this point."""
        kept = self._kept
        if kept is None or kept.offer == Offer.reserve:
            return False
        return step.offer == Offer.reserve or self._clearly_below(self._f(kept), self._f(step))

    def _f(self, step: Step) -> float:
        return step.point.f / self._family.model.objective_scale

    def _clearly_below(self, f: float, other: float) -> bool:
        return self._keeps_best and self._run.is_clearly_below(f, other)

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
        point = self._far_point or point
        reason = f"{reason} {note}".strip()
        fields = {**fields, "method": self._name} if self._name else fields
        return Outcome(status, point, y, last.columns["penalty"], reason, fields, step.convex)
