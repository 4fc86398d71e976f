"""Does a dispatch survive a scenario? One task for each, in a worker or in this process."""

import pickle
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._core.matrices import Vector
from ..._core.result import Result
from ..._driver.solve import solve
from ..._studies.runs import SOLVING, hard_limit
from ..._studies.tasks import Context, Failure, Row, Stage
from .._case import Case
from .._model import Goal, OpfModel
from .._model.network import Network
from .._model.program import Kind, Program
from .._study.edits import Scenario
from .._study.solution import cause_of
from .._study.solve import solution_of

_QUICK_STEPS, _STEPS = 25, 100
_NEARLY_FEASIBLE = 1e-4  # The excess only ranks the failures.


@dataclass(frozen=True)
class Follow(Goal):
    """The least MW by which units leave their ranges, or load is shed, to survive."""

    ranges: Vector = field(default_factory=lambda: np.zeros((2, 0)))
    """The least and the most MW, for each row of the generator table."""

    def add_to(self, program: Program, network: Network, case: Case) -> None:
        super().add_to(program, network, case)
        output = program.variables[Kind.ACTIVE_POWER]
        lower, upper = self.ranges[:, output.rows] / network.base
        tied = np.flatnonzero(np.isfinite(lower))
        rows = program.constraints.add(Kind.MOVE, output.rows[tied], lower[tied], upper[tied])
        program.add_terms(rows, 1, output.indices[tied])
        relief = program.add_variables(
            Kind.RELIEF, np.arange(2 * tied.size), np.zeros(2 * tied.size), 0
        )
        program.add_terms(np.tile(rows, 2), np.repeat([1, -1], tied.size), relief)
        program.add_cost(network.base, relief)


@dataclass(frozen=True)
class Screen:
    """Its row has the `excess` in MW, with `x` if that is 0, and a `cause` if there is no hope."""

    base: bytes
    form: str
    dc_lines: bool
    shed: float | None
    tol: float
    time_limit: float
    scenario: Scenario
    ranges: Vector
    start: Vector
    """In the variables of a model without a goal, for the base case; see `centred`."""

    @property
    def group(self) -> Hashable:
        return self.scenario.label

    def run(self, context: Context) -> Row:
        context.enter(Stage(SOLVING, hard_limit(4 * self.time_limit)))
        with warnings.catch_warnings(action="ignore"):  # The caller has seen the base case's.
            key = self.base, self.form, self.dc_lines
            base = context.keep("base model", key, lambda: self._model(pickle.loads(self.base)))
            case = self.scenario.applied_to(base.case)
            return {"scenario": self.scenario.label} | (
                self._quickly(case, base) or self._measured(case)
            )

    def failed(self, failure: Failure) -> Row:
        return {"scenario": self.scenario.label, "excess": np.inf}  # The joint problem decides.

    def _model(self, case: Case, goal: Goal | None = None) -> OpfModel:
        return OpfModel(case, self.form, self.dc_lines, goal=goal or Goal("none"))

    def centred(self, base: OpfModel) -> "Screen":
        """With a start away from the limits that the dispatch leaves free: it halves the steps."""
        result = self._towards_feasibility(base, self.start)
        return self if result is None else replace(self, start=result.x)

    def _quickly(self, case: Case, base: OpfModel) -> Row | None:
        """Most scenarios hold, and any feasible point shows that."""
        model = self._model(case)
        start = model.carry_over(base, self.start, np.zeros(base.problem.m), 0 * self.start)[0]
        result = self._towards_feasibility(model, start)
        return _holding(model, result.x) if result and result.violation <= self.tol else None

    def _towards_feasibility(self, model: OpfModel, start: Vector) -> Result | None:
        problem, output = model.problem, model.program.variables[Kind.ACTIVE_POWER]
        lower, upper = self.ranges[:, output.rows] / model.network.base
        if (lower > output.upper).any() or (upper < output.lower).any():
            return None
        problem.xl[output.indices] = np.maximum(output.lower, lower)
        problem.xu[output.indices] = np.minimum(output.upper, upper)

        def enough(state: Any) -> None:
            if state.violation <= self.tol:
                raise StopIteration

        return self._solve(model, x0=start, max_iter=_QUICK_STEPS, callback=enough)

    def _measured(self, case: Case) -> Row:
        model = self._model(
            case, Follow("none", None if self.shed is None else 1.0, (), self.ranges)
        )
        result = self._solve(model, max_iter=_STEPS, tol=0.1 * self.tol)
        if result.violation <= self.tol and result.fun <= 10 * self.tol * model.network.base:
            plain = self._model(case)
            return _holding(plain, plain.carry_over(model, result.x, result.y, result.z)[0])
        if result.violation <= _NEARLY_FEASIBLE:
            return {"excess": result.fun}
        alone = self._model(case, Goal("cost", self.shed))
        solution = solution_of(alone, "auto", None, True, {"time_limit": self.time_limit})
        hopeless = solution.diagnosis.count > 0
        return {"excess": np.inf} | ({"cause": cause_of(solution)} if hopeless else {})

    def _solve(self, model: OpfModel, **arguments: Any) -> Result:
        return solve(model.problem, "barrier-al", time_limit=self.time_limit, **arguments)


def _holding(model: OpfModel, x: Vector) -> Row:
    return {"excess": 0.0, "x": x, "max_loading": model.max_loading(x)}
