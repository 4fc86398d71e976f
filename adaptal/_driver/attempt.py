"""The one loop: a family's steps from its start to a verdict or a limit."""

import math

from .._core.matrices import Vector
from .._core.result import Status
from .._core.rules import Rule
from .._forms.model import Point
from .._methods.contract import Family, Finding, Offer, Outcome, Step
from .._methods.options import FamilyOptions
from .._steps.escape import less_violated_neighbour
from .._verdict.stopping import StoppingTest
from .record import Record
from .run import Run
from .watch import Watch


class Probe(Rule):
    """A stationary violation may be a maximum or a saddle, so points nearby are tried."""

    distances = (1.0, 0.1, 0.01)


class Attempt:
    def __init__(self, run: Run, family: Family, options: FamilyOptions) -> None:
        self._run, self._family, self._paper = run, family, options.paper
        units = family.units
        self._test = None if units is None else StoppingTest(run.gate, units, run.tol)
        unit = family.model.objective_scale * (1.0 if units is None else units.objective)
        self._record = Record(options.best_point, unit, run.tol)
        self._steps = family.steps()
        start = next(self._steps)
        self.watch = Watch(run.rules, start, may_restart=options.restarts > 0)
        self._status = self._review(start, shown=run.iterations == 0)

    def finish(self) -> Outcome:
        """After a limit has been raised, another call goes on from where this one stopped."""
        run = self._run
        run.test = self._test
        while self._status is None:
            if (limit := run.limit_reached()) is not None:
                return self._outcome(limit, self._step)
            try:
                step = self._steps.send(self._finding)
            except StopIteration as end:
                step, at_limit = end.value
                cause = Status.infeasible if step.cornered else Status.stalled
                return self._outcome(Status.iteration_limit if at_limit else cause, step)
            run.iterations += step.counted
            self._status = self._review(step, shown=step.counted)
        return self._outcome(self._status, self._step)

    def _review(self, step: Step, shown: bool) -> Status | None:
        """Examine, record and show a step. Returns the status, if it ends the attempt."""
        point, y = self._family.model.to_original(step.point, step.y)
        self._step, self._finding = step, (finding := self._examine(step, point, y))
        self._record.add(step, finding.feasible, finding.passed)
        if finding.passed and step.offer == Offer.solution:
            status: Status | None = Status.optimal
        elif self._test is not None and self._test.unbounded(point):
            status = Status.unbounded
        else:
            status = self.watch.verdict(step, finding.feasible, self._paper)
        return (self._run.report(point, y, **step.columns) if shown else None) or status

    def _examine(self, step: Step, point: Point, y: Vector) -> Finding:
        run, test = self._run, self._test
        feasible, stationary, costly, neighbour = step.feasible, False, False, None
        if test is not None and not self._paper:
            feasible = test.observe(point)
            if feasible and step.offer:
                stationary, costly = test.optimal(point, y), test.costly(point, y)
            if step.cornered and not feasible and run.rules.fire(Probe):
                neighbour = less_violated_neighbour(self._family.model, step.point, Probe.distances)
        run.ever_feasible |= feasible
        passed = self._paper or (stationary and not costly)
        return Finding(feasible, run.ever_feasible, stationary, costly, passed, neighbour)

    def _outcome(self, cause: Status, last: Step) -> Outcome:
        model, best = self._family.model, self._record.best
        status, step, note = self._record.choice(cause, last, model.start)
        least = math.nan if best is None else model.to_original(best.point, best.y)[0].f
        reason, fields = self._family.account(cause, self._run.gate.sign * least)
        diverged = "The iterates diverged." if self.watch.astray else ""
        reason = " ".join(filter(None, (reason, diverged, note)))
        return Outcome(status, model, step.point, step.y, last.columns["penalty"], reason, fields)
