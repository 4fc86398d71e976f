"""Steps on L within the bounds, each from a Cauchy step. A family adds its rules for μ and y."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from ..._core.matrices import Vector, times
from ..._core.rules import NoRules, Rule
from ..._core.vectors import largest
from ..._forms.model import Model
from ..._forms.scaling import scaled
from ..._forms.slacks import WithSlacks
from ..._forms.units import measure_units
from ..._steps.acceptance import Acceptance, Proposal
from ..._steps.box_qp import BoxSolver
from ..._steps.first_penalty import first_penalty
from ..._steps.merit import Merit
from ..._steps.quadratic import Quadratic, reduction
from ..contract import AimLower, Ending, Family, Offer, Step, Steps, Task
from .iterate import Iterate, Stride
from .options import BoundConstrainedOptions


class LiftPenalty(Rule):
    """A μ that a bad phase has driven to its floor leaves only crawling steps after it."""

    heavy, steps, lifted, times = 1e-9, 50, 1e-4, 3


class DropMultipliers(Rule):
    """Once μ is at its floor, huge multipliers would keep x from the least violation for ever."""

    solved = 0.1  # F_AL over F_FEAS.


class CauchyStep(NamedTuple):
    model: Quadratic
    step: Vector  # s̄
    decrease: float  # Δq̃(s̄), or Δq(s̄) in a trust region method
    violation_decrease: float  # Δq_v(s̄)
    radius: float  # Θ


class BoundConstrained(Family):
    largest_gradient = 100.0  # G
    infeasible_penalty = 1e-8  # μ_min
    negligible = 0.01  # Of tol.
    acceptance: Acceptance
    box_solver: BoxSolver

    def __init__(self, task: Task, options: BoundConstrainedOptions) -> None:
        self._task, self._paper = task, options.paper
        model = task.begin()
        self.detects_unbounded = not options.paper
        if options.paper:
            self.model = self.published_form(WithSlacks(model))
        else:
            units = measure_units(model, task.frame is not None)
            self.model = WithSlacks(scaled(model, self.largest_gradient, units))
        y = np.zeros(model.cl.size) if task.y0 is None else self.model.from_original(task.y0)
        self.departures = rules = NoRules() if options.paper else task.rules
        penalty = options.initial_penalty or first_penalty(
            self.model.start,
            self.largest_gradient,
            options.published["initial_penalty"],
            options.factorization,
            rules,
        )
        self.iterate = Iterate(self.model, y, penalty, task.tol, rules)
        self.steering_cuts, self.stuck = 0, False
        self._crawled = self._lifts = 0

    def steps(self) -> Steps:
        iterate, counted = self.iterate, False
        while True:
            finding = yield (step := self._standing(counted))
            wanting = not finding.feasible or (finding.stationary and not finding.passed)
            on_target = not self._paper and iterate.violation <= iterate.least_target
            if wanting and on_target and self._task.rules.fire(AimLower):
                iterate.least_target = AimLower.lowered(iterate.least_target)
            if step.cornered and not finding.feasible:
                if finding.neighbour is not None:
                    iterate.move_to(finding.neighbour)
                elif iterate.penalty <= self.infeasible_penalty:  # (19)
                    # A violation that our scaling makes negligible may be one of a flattened row.
                    clear = iterate.worst_violation > self.negligible * self._task.tol
                    return Ending(step._replace(cornered=clear))
                iterate.cut_penalty(iterate.penalty_cut)
            self._leave_the_floor(step.heaviest and not finding.ever_feasible)
            self.advance()
            counted = True

    def _leave_the_floor(self, hopeless: bool) -> None:
        iterate, rules = self.iterate, self.departures
        held = (
            iterate.augmented_measure[1] < DropMultipliers.solved * iterate.feasibility_measure[1]
        )
        if hopeless and held and iterate.y.any() and rules.fire(DropMultipliers):
            iterate.set_multipliers(np.zeros(iterate.y.size))
        self._crawled = self._crawled + 1 if iterate.penalty <= LiftPenalty.heavy else 0
        due = self._crawled > LiftPenalty.steps and self._lifts < LiftPenalty.times
        if due and rules.fire(LiftPenalty):
            iterate.set_penalty(LiftPenalty.lifted)
            self.loosen_targets()
            self._lifts += 1

    @abstractmethod
    def advance(self) -> None:
        """Try one step, and update μ and y if that is due."""

    @abstractmethod
    def loosen_targets(self) -> None:
        """After μ has risen."""

    @abstractmethod
    def published_answer(self) -> tuple[Vector, float]:
        """The multipliers of the published stopping test, and ‖F_L‖∞ with them."""

    def published_form(self, model: Model) -> Model:
        return model

    def _standing(self, counted: bool) -> Step:
        iterate, tol, worst = self.iterate, self._task.tol, self.iterate.worst_violation
        if self._paper:
            y, error = self.published_answer()
            offer = Offer.solution if max(worst, error) <= tol else Offer.none
        else:
            y, offer = iterate.best_multipliers()[0], Offer.solution
        stationary = iterate.feasibility_measure[1] <= tol * min(1.0, worst)
        columns = {
            "penalty": iterate.penalty,
            "steering_cuts": self.steering_cuts,
            "factorized": int(self.box_solver.factorized),
        }
        cornered = stationary and worst > iterate.least_target
        events = self.stuck, cornered, iterate.violation, iterate.penalty <= iterate.least_penalty
        return Step(iterate.point, y, columns, offer, counted, *events)

    def _direction(self, cauchy: CauchyStep) -> tuple[Vector, float]:
        """A step that satisfies (13a), and its model reduction."""
        iterate = self.iterate
        tolerance = self.box_solver.face_tolerance * iterate.augmented_measure[0]
        step = self.box_solver.improve(
            cauchy.model, cauchy.step, iterate.lower, iterate.upper, cauchy.radius, tolerance
        )
        decrease = reduction(*cauchy.model, step, self.acceptance.convexified)
        return (step, decrease) if decrease >= cauchy.decrease else (cauchy.step, cauchy.decrease)

    def _step_from(self, cauchy: CauchyStep) -> None:
        """Improve the Cauchy step and try it. x is stuck if rounding allows no progress."""
        iterate, point = self.iterate, self.iterate.point
        step, predicted = self._direction(cauchy)
        correction = None if self._paper else self.box_solver.correction
        merit = Merit(iterate.model, iterate.y, iterate.penalty, correction, self._task.rules)
        confined = largest(step) >= 0.999 * cauchy.radius
        proposal = Proposal(step, predicted, confined, self.box_solver.factorized)
        if (trial := self.acceptance.take(merit, point, proposal)) is None:
            iterate.stride, self.stuck = None, self.acceptance.exhausted(point)
            return
        fall, noise = merit.value(point) - merit.value(trial), merit.noise(point)
        linearized, before = point.c + times(point.jacobian, step), iterate.augmented_measure[0]
        ratio, shifted = (fall + noise) / (predicted + noise or 1.0), self.box_solver.shifted
        iterate.advance_to(trial, Stride(iterate.violation, linearized, ratio, confined, shifted))
        self.stuck = fall <= noise and iterate.augmented_measure[0] >= 0.999 * before
