"""The iteration that BAL, AAL and AAL-safe share: lines 13 to 42 of Algorithm 3."""

from ..._core.matrices import Hessian, Vector
from ..._steps.acceptance import Acceptance, LineSearch, TrustRegion
from ..._steps.box_qp import BoxSolver
from ..bound_constrained.iterate import PENALTY_CUT, Iterate
from ..bound_constrained.iteration import BoundConstrainedIteration
from .options import SteeringOptions
from .steer import cauchy_step, steered_step
from .updates import MULTIPLIER_RULES, Targets, basic_penalty


class Iteration(BoundConstrainedIteration):
    targets: Targets

    def __init__(self, iterate: Iterate, options: SteeringOptions, tol: float) -> None:
        acceptance: Acceptance = (
            LineSearch() if options.acceptance == "line-search" else TrustRegion()
        )
        box_solver = BoxSolver(
            options.step, options.factorization, acceptance.convexified, options.paper
        )
        super().__init__(iterate, acceptance, box_solver, options.paper)
        self._options, self.targets = options, Targets(iterate, options, tol)
        self._update_multipliers = MULTIPLIER_RULES[options.multiplier_rule]
        self._hessian: Hessian | None = None

    def advance(self) -> None:
        iterate, options, targets = self.iterate, self._options, self.targets
        while iterate.augmented_measure[0] == 0 and iterate.cut_penalty(PENALTY_CUT):
            pass
        hessian = self._current_hessian()
        if options.steering:
            cauchy, self.steering_cuts = steered_step(
                iterate, hessian, self._acceptance, targets.violation, options
            )
        else:
            cauchy = cauchy_step(iterate, hessian, self._acceptance)
        stuck = self._step_from(cauchy)
        steers = options.steering and iterate.penalty > options.steering_floor
        if self._update_multipliers(iterate, targets, stuck):
            self._hessian = None
        elif stuck or not steers:
            basic_penalty(iterate, targets, stuck, options.penalty_cut)

    def forget_hessian(self) -> None:
        self._hessian = None

    def published_answer(self) -> tuple[Vector, float]:
        """(18)."""
        return self.iterate.y, self.iterate.lagrangian_measure()[1]

    def _current_hessian(self) -> Hessian:
        """∇²ℓ at y in the paper setting, and otherwise at the π that the last step predicted."""
        if self._hessian is None:
            iterate = self.iterate
            y = iterate.y if self._options.paper else self._predicted_multipliers
            self._hessian = iterate.model.hessian(iterate.point, y)
        return self._hessian
