"""One trust region step on LANCELOT's subproblem, after any updates and steering that are due."""

import math

import numpy as np

from ..._core.matrices import Hessian, Symmetric, Vector
from ..._core.vectors import within_radius
from ..._steps.box_qp import BoxSolver
from ..._steps.generalized_cauchy import backtracking_cauchy, exact_cauchy
from ..._steps.quadratic import Quadratic, reduction, violation_reduction
from ..bound_constrained.iterate import Iterate
from ..bound_constrained.iteration import BoundConstrainedIteration
from ..bound_constrained.steer import CauchyStep, required_decrease, steer
from .options import LancelotOptions
from .region import LancelotRegion
from .targets import Targets

_FEASIBILITY_SHARE = 1e-5  # κ3
_PUBLISHED_FACE_TOLERANCE = 0.01  # acccg


class LancelotIteration(BoundConstrainedIteration):
    targets: Targets
    _acceptance: LancelotRegion

    def __init__(self, iterate: Iterate, options: LancelotOptions, tol: float) -> None:
        step = "cg" if options.paper and options.step == "auto" else options.step
        box_solver = BoxSolver(step, options.factorization, convexified=False)
        super().__init__(iterate, LancelotRegion(), box_solver, options.paper)
        self._options, self.targets = options, Targets(iterate, options, tol)
        if options.paper:
            self._face_tolerance = _PUBLISHED_FACE_TOLERANCE
        self._hessians: dict[str, tuple[Vector, Hessian]] = {}
        rows = np.zeros(iterate.lower.size + 1, np.int32)
        self._zero_hessian = Symmetric(rows, np.empty(0, np.int32), np.empty(0))
        self.subproblems = 0

    def advance(self) -> None:
        # Updates come first, so that the stopping test sees each subproblem's solution.
        self._leave_solved_subproblems()
        options, cauchy, self.steering_cuts = self._options, None, 0
        if options.steering and self.iterate.penalty > options.steering_floor:
            cauchy, self.steering_cuts = self._steer()
        if options.direction_model == "newton":
            cauchy = self._cauchy_step(self._newton_model())
        self._step_from(cauchy or self._cauchy_step(self._steering_model()))

    def forget_hessian(self) -> None:
        self._hessians.clear()

    def published_answer(self) -> tuple[Vector, float]:
        return self.iterate.first_order_multipliers(), self._projected_gradient()

    def _projected_gradient(self) -> float:
        """‖F_L(x, π)‖∞, which is also the subproblem's measure for L/μ."""
        return self.iterate.measure(self.iterate.gradient / self.iterate.penalty)[1]

    def _leave_solved_subproblems(self) -> None:
        self.subproblems = max(self.subproblems, 1)
        stuck = self.stuck_in_a_row > 0
        while stuck or self._projected_gradient() <= self.targets.stationarity:
            self.subproblems, stuck = self.subproblems + 1, False
            self._acceptance.reopen()
            if not self.targets.update():
                break

    def _steer(self) -> tuple[CauchyStep, int]:
        """(13c), between the generalized Cauchy points of q_v and of q."""
        iterate, options = self.iterate, self._options
        violation_model = Quadratic(
            iterate.feasibility_gradient, self._zero_hessian, 0.0, iterate.point.jacobian
        )
        attainable = self._cauchy_step(violation_model).violation_decrease
        return steer(
            iterate,
            lambda: self._cauchy_step(self._steering_model()),
            required_decrease(iterate, _FEASIBILITY_SHARE, attainable, self.targets.violation),
            options.steering_floor,
            math.inf if options.max_steering_cuts is None else options.max_steering_cuts,
        )

    def _steering_model(self) -> Quadratic:
        """q, with y in the Hessian: unlike q_N, it tends to q_v as μ falls."""
        return self._model("steering", self.iterate.y)

    def _newton_model(self) -> Quadratic:
        """q_N, with π in the Hessian."""
        if self._paper:
            return self._model("newton", self.iterate.first_order_multipliers())
        return self._model("newton", self._predicted_multipliers)

    def _model(self, name: str, y: Vector) -> Quadratic:
        iterate, known = self.iterate, self._hessians.get(name)
        if known is None or not (known[0] is y or np.array_equal(known[0], y)):
            known = self._hessians[name] = y, iterate.model.hessian(iterate.point, y)
        return Quadratic(iterate.gradient, known[1], iterate.penalty, iterate.point.jacobian)

    def _cauchy_step(self, model: Quadratic) -> CauchyStep:
        iterate, radius, search = self.iterate, self._acceptance.size, self._options.cauchy_search
        box = within_radius(iterate.lower, iterate.upper, radius)
        if search == "exact" or (search == "auto" and not model.matrix_free):
            step = exact_cauchy(model, *box)
        else:
            step = backtracking_cauchy(*model, *box)
        violation_decrease = violation_reduction(iterate.feasibility_gradient, model.jacobian, step)
        return CauchyStep(model, step, reduction(*model, step, False), violation_decrease, radius)
