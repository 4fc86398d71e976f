"""The iteration that BAL, AAL and AAL-safe share: lines 13 to 42 of Algorithm 3."""

from typing import Any

from ..._core.matrices import Vector
from ..._forms.model import Model
from ..._forms.scaling import scaled
from ..._steps.acceptance import LineSearch, TrustRegion
from ..._steps.box_qp import BoxSolver
from ..bound_constrained.iteration import BoundConstrained
from ..contract import Task
from .options import SteeringOptions
from .state import State
from .updates import adaptive_multipliers, basic_multipliers, basic_penalty, cauchy_steering


class Steering(BoundConstrained):
    def __init__(self, task: Task, options: SteeringOptions) -> None:
        super().__init__(task, options)
        acceptance = LineSearch if options.acceptance == "line-search" else TrustRegion
        self.acceptance = acceptance(self.departures)
        self.box_solver = BoxSolver(
            options.step,
            options.factorization,
            self.acceptance.convexified,
            task.rules,
            options.paper,
        )
        self.box_solver.preconditioner = options.chosen_preconditioner()
        self.state = State(self.iterate, self.acceptance, options)
        self._steer = _chosen(options.steering_rule, cauchy=cauchy_steering)
        self._multipliers = _chosen(
            options.multiplier_rule, basic=basic_multipliers, adaptive=adaptive_multipliers
        )
        self._penalty = _chosen(options.penalty_rule, basic=basic_penalty, none=lambda _: None)

    def advance(self) -> None:
        iterate, state = self.iterate, self.state
        while iterate.augmented_measure[0] == 0 and iterate.cut_penalty(iterate.penalty_cut):
            pass
        state._begin_step()
        if state._options.steering:
            _changing(self._steer, state)
        self.steering_cuts = state._cuts
        self._step_from(state._cauchy_step())
        state.stuck, state.updated = self.stuck, False
        if (estimate := self._multipliers(state)) is not None:
            state._accept(estimate)
        _changing(self._penalty, state)

    def loosen_targets(self) -> None:
        self.state.violation_target = max(1.0, self.iterate.violation)
        self.state.stationarity_target = 1e-2

    def published_form(self, model: Model) -> Model:
        return scaled(model, self.largest_gradient)

    def published_answer(self) -> tuple[Vector, float]:
        """(18)."""
        return self.iterate.y, self.iterate.lagrangian_measure()[1]


def _changing(rule: Any, state: State) -> None:
    if isinstance(rule(state), float):
        raise ValueError("a rule changes μ by state.cut_penalty(factor), not by returning it")


def _chosen(rule: Any, **by_name: Any) -> Any:
    return rule if callable(rule) else by_name[rule]
