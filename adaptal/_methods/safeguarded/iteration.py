"""The outer iteration: Algorithm 2.1 of Birgin, Haeser, Maculan and Mallma Ramirez."""

import math
from collections.abc import Generator
from functools import partial
from typing import Any

import numpy as np

from ..._core.matrices import Vector
from ..._core.status import Status
from ..._forms.model import Point
from ..._forms.one_sided import OneSided
from ..._forms.scaling import scaled
from ..._forms.units import measure_units
from ..contract import AimLower, Ending, Family, Finding, Offer, Step, Steps, Task
from .acceleration import Acceleration
from .inner import End, InnerSolver
from .measures import Errors, kkt_errors, subproblem_solved, violation_is_stationary
from .options import SafeguardedOptions
from .parameters import LARGEST_GRADIENT, Parameters
from .subproblem import Subproblem

# Each `stop_reason` that calls for a sentence. docs/safeguarded.md has the paper's codes.
_REASONS = {
    "scaled-kkt": "It met the scaled test only.",
    "subproblem-failures": "Three subproblems in a row could not be solved.",
    "outer-limit": "The outer iterations reached the option max_outer.",
    "large-penalty": "The penalty parameter ρ passed 1e20.",
    "feasibility-attempt": "It ended by minimizing the violation alone.",
}


class Safeguarded(Family):
    model: OneSided
    largest_rho, most_failures = 1e20, 3

    def __init__(self, task: Task, options: SafeguardedOptions) -> None:
        self._task, self._tol, self._options = task, task.tol, options
        model = task.begin()
        units = None if options.paper else measure_units(model, task.frame is not None)
        model = scaled(model, LARGEST_GRADIENT, units)
        self.model = model = OneSided(model)
        self._parameters = Parameters(model, options, task.y0, task.rules)
        self._inner = InnerSolver(model, options, task.rules)
        self._acceleration = Acceleration(model, options.factorization, task.rules)
        self._outer = self._failures = 0
        self._rho, self._stop, self._solved_as = self._parameters.subproblem.rho, "", ""
        self._aim = task.tol
        """ε_opt and ε_compl on the scaled problem, lowered if the original problem needs it."""

    def steps(self) -> Steps:
        options, parameters, y0 = self._options, self._parameters, self._task.y0
        y = parameters.subproblem.multipliers if y0 is None else self.model.from_original(y0)
        finding = yield (step := self._outer_step(self.model.start, y, counted=False))
        while True:
            if self._errors.optimality <= self._aim and self._on_target(finding):
                self._aim_lower()
            if options.acceleration:
                yield from self._accelerate(step)
            self._stop = self._reason_to_stop(step, finding)
            point = finding.neighbour or step.point
            if self._stop:
                break
            subproblem, self._outer = parameters.subproblem, self._outer + 1
            self._rho, self._task.counts["outer"] = subproblem.rho, self._task.counts["outer"] + 1
            solved = partial(subproblem_solved, options.inner_test, subproblem, self._tolerance())
            for iterate, end, counted in self._inner.minimize(subproblem, point, solved):
                if end in (None, End.diverged):
                    yield self._step(iterate.point, iterate.y, counted=counted)
            if end == End.diverged:
                self._failures += not parameters.stiffen(iterate)
                finding = yield (step := self._outer_step(point, step.y, counted=False))
                continue
            if iterate.point is point and options.penalty_rule == "constant":
                self._aim_lower()  # No heavier penalty will come to make x move.
            self._failures = self._failures + 1 if end == End.failed else 0
            finding = yield (step := self._outer_step(iterate.point, iterate.y, counted))
            parameters.update(iterate, self._on_target(finding))
        hopeful = self._stop != "infeasible-stationary" and not finding.ever_feasible
        if hopeful and options.feasibility_attempt:
            self._stop, y = "feasibility-attempt", np.zeros(step.y.size)
            point, finding = yield from self._seek_feasibility(point, y)
            step = step._replace(y=y)
        cornered = not finding.feasible and violation_is_stationary(self.model, point, self._tol)
        return Ending(step._replace(point=point, cornered=cornered), self._stop == "outer-limit")

    def _step(self, point: Point, y: Vector, newton: int = 0, **events: Any) -> Step:
        columns = {"penalty": 1 / self._rho, "outer": self._outer, "newton": newton}
        feasible = self._options.paper and self.model.original_violation(point) <= self._tol
        step = Step(point, y, columns, feasible=feasible, **events)
        self._task.counts["newton" if newton else "inner"] += step.counted
        return step

    def _outer_step(self, point: Point, y: Vector, counted: bool) -> Step:
        """The outer test: (7) to (9), or the scaled one."""
        options, by_scaled = self._options, self._options.outer_test == "scaled"
        plain, scaled = kkt_errors(self.model, point, y), kkt_errors(self.model, point, y, True)
        self._errors = scaled if by_scaled or options.inner_test == "scaled" else plain
        self._worst_error = max(plain)
        self._solved_as = "kkt" if max(plain) <= self._tol else "scaled-kkt"
        offer = self._offer(scaled if by_scaled else plain, point, y, Offer.solution)
        cornered = self._outer > 0 and violation_is_stationary(self.model, point, self._tol)
        return self._step(point, y, offer=offer, counted=counted, cornered=cornered)

    def _offer(self, errors: Errors, point: Point, y: Vector, if_met: Offer) -> Offer:
        if max(errors) <= self._tol:
            return if_met
        falls_back = self._options.outer_test == "scaled-fallback" and (
            max(kkt_errors(self.model, point, y, scaled=True)) <= self._tol
        )
        return Offer.reserve if falls_back or not self._options.paper else Offer.none

    def _tolerance(self) -> float:
        """ε_k."""
        if self._options.inner_test == "adaptive" or not self.model.cl.size:
            return self._aim
        return max(self._aim, self._tol**0.5 * 0.1 ** (self._outer - 1))

    def _on_target(self, finding: Finding) -> bool:
        """Whether feasibility and complementarity meet their tolerances."""
        met = self._errors.feasibility <= self._tol and self._errors.complementarity <= self._aim
        return met and finding.feasible and not finding.costly

    def _aim_lower(self) -> None:
        if not self._options.paper and self._task.rules.fire(AimLower):
            self._aim = AimLower.lowered(self._aim)

    def _accelerate(self, start: Step) -> Generator[Step, Finding, None]:
        """Only a solution that was found from nearby ends the solve; another is kept."""
        near = self._worst_error <= self._tol**0.5
        fairly_near = self._failures and self._worst_error <= self._tol**0.25
        if near or fairly_near or self._options.accelerate_from == "anywhere":
            self._solved_as = "newton-kkt"
            for point, y, errors in self._acceleration.iterates(start.point, start.y):
                offer = self._offer(errors, point, y, Offer.solution if near else Offer.aside)
                if (
                    yield self._step(point, y, newton=1, offer=offer)
                ).passed and offer == Offer.aside:
                    break

    def _reason_to_stop(self, step: Step, finding: Finding) -> str:
        cornered = step.cornered and not finding.feasible and finding.neighbour is None
        # A growing ρ ends such a run by its own limit.
        if cornered and self._options.penalty_rule == "constant":
            return "infeasible-stationary"
        if self._failures >= self.most_failures:
            return "subproblem-failures"
        if self._parameters.subproblem.rho > self.largest_rho:
            return "large-penalty"
        return "outer-limit" if self._outer >= self._options.max_outer else ""

    def _seek_feasibility(
        self, point: Point, none: Vector
    ) -> Generator[Step, Finding, tuple[Point, Finding]]:
        """Minimize ½‖h‖² + ½‖g₊‖² alone."""
        subproblem = Subproblem(self.model, none, 1.0, objective_weight=0.0)

        def stationary(iterate: Any) -> bool:
            return violation_is_stationary(self.model, iterate.point, self._tol)

        for _ in range(self.most_failures):
            for iterate, end, counted in self._inner.minimize(subproblem, point, stationary):
                events = {"counted": counted, "cornered": end == End.solved}
                finding = yield self._step(iterate.point, iterate.y, **events)
                if finding.feasible:
                    break
            point = finding.neighbour or iterate.point
            if finding.neighbour is None:
                break
        return point, finding

    def account(self, cause: Status, best: float) -> tuple[str, dict[str, Any]]:
        stop = self._solved_as if cause == Status.optimal else cause.name.replace("_", "-")
        if cause in (Status.infeasible, Status.stalled) or self._stop == "outer-limit":
            stop = self._stop or stop
        fields = {"feasible_found": not math.isnan(best), "best_feasible_fun": best}
        return _REASONS.get(stop, ""), self._task.iteration_fields(stop) | fields
