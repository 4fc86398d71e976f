"""One trust region step on LANCELOT's subproblem, after any updates and steering that are due."""

import math
from typing import Any

import numpy as np

from ..._core.matrices import Symmetric, Vector
from ..._core.status import Status
from ..._core.vectors import within_radius
from ..._steps.box_qp import BoxSolver
from ..._steps.generalized_cauchy import backtracking_cauchy, exact_cauchy
from ..._steps.quadratic import Quadratic, reduction, violation_reduction
from ..bound_constrained.iterate import required_decrease
from ..bound_constrained.iteration import BoundConstrained, CauchyStep
from ..contract import Task
from .options import LancelotOptions
from .region import LancelotRegion, ReopenRegion
from .targets import Targets


class Lancelot(BoundConstrained):
    feasibility_share, published_face_tolerance = 1e-5, 0.01  # κ3, acccg
    first_radius = 0.1  # Of ‖∇L/μ‖₂, in the paper setting.

    def __init__(self, task: Task, options: LancelotOptions) -> None:
        super().__init__(task, options)
        step = "cg" if options.paper and options.step == "auto" else options.step
        self.box_solver = BoxSolver(step, options.factorization, False, task.rules)
        self._options, self.targets = options, Targets(self.iterate, options)
        self.acceptance = LancelotRegion(self.departures)
        self.box_solver.preconditioner = options.chosen_preconditioner()
        if options.paper:
            self.box_solver.face_tolerance = self.published_face_tolerance
            slope = float(np.linalg.norm(self.iterate.gradient)) / self.iterate.penalty
            self.acceptance.size = self.first_radius * slope or self.acceptance.size
        rows = np.zeros(self.model.xl.size + 1, np.int32)
        self._zero_hessian = Symmetric(rows, np.empty(0, np.int32), np.empty(0))
        self._begun = self._rejected = False

    def advance(self) -> None:
        # Updates come first, so that the stopping test sees each subproblem's solution.
        self._leave_solved_subproblems()
        options, iterate, cauchy, self.steering_cuts = self._options, self.iterate, None, 0
        if options.steering and iterate.penalty > options.steering_floor and not self._rejected:
            cauchy = self._steer()
        if options.direction_model == "newton":  # q_N, with π in the Hessian
            pi = iterate.first_order_multipliers if self._paper else iterate.curvature_multipliers
            cauchy = self._cauchy_step(self._model(pi()))
        self._step_from(cauchy or self._cauchy_step(self._model(iterate.y)))
        self._rejected = iterate.stride is None
        self._task.counts["inner"] += 1

    def loosen_targets(self) -> None:
        self.targets.reset()

    def account(self, cause: Status, best: float) -> tuple[str, dict[str, Any]]:
        words = {Status.optimal: "kkt", Status.infeasible: "infeasible-stationary"}
        return "", self._task.iteration_fields(words.get(cause, cause.name.replace("_", "-")))

    def published_answer(self) -> tuple[Vector, float]:
        return self.iterate.first_order_multipliers(), self.iterate.first_order_measure()[1]

    def _leave_solved_subproblems(self) -> None:
        stuck, counts = self.stuck, self._task.counts
        counts["outer"], self._begun = counts["outer"] + (not self._begun), True
        while stuck or self.iterate.first_order_measure()[1] <= self.targets.stationarity:
            counts["outer"], stuck = counts["outer"] + 1, False
            if self.acceptance.size < ReopenRegion.radius and self._task.rules.fire(ReopenRegion):
                self.acceptance.size = ReopenRegion.radius
            if not self.targets.update():
                break

    def _steer(self) -> CauchyStep:
        """(13c), between the generalized Cauchy points of q_v and of q, whose Hessian has y."""
        iterate, options = self.iterate, self._options
        violation_model = Quadratic(
            iterate.feasibility_gradient, self._zero_hessian, 0.0, iterate.point.jacobian
        )
        attainable = self.feasibility_share * self._cauchy_step(violation_model).violation_decrease
        most_cuts = math.inf if options.max_steering_cuts is None else options.max_steering_cuts
        while True:
            cauchy = self._cauchy_step(self._model(iterate.y))
            required = required_decrease(attainable, iterate.violation, self.targets.violation)
            enough = cauchy.violation_decrease >= required and iterate.augmented_measure[0] > 0
            allowed = iterate.penalty > options.steering_floor and self.steering_cuts < most_cuts
            if enough or not allowed or not iterate.cut_penalty(iterate.steering_factor()):
                return cauchy
            self.steering_cuts += 1
            self.targets.reset()

    def _model(self, y: Vector) -> Quadratic:
        iterate = self.iterate
        return Quadratic(
            iterate.gradient, iterate.hessian(y), iterate.penalty, iterate.point.jacobian
        )

    def _cauchy_step(self, model: Quadratic) -> CauchyStep:
        iterate, radius, search = self.iterate, self.acceptance.size, self._options.cauchy_search
        box = within_radius(iterate.lower, iterate.upper, radius)
        if search == "exact" or (search == "auto" and not model.matrix_free):
            step = exact_cauchy(model, *box)
        else:
            step = backtracking_cauchy(*model, *box)
        violation_decrease = violation_reduction(iterate.feasibility_gradient, model.jacobian, step)
        return CauchyStep(model, step, reduction(*model, step, False), violation_decrease, radius)
