"""One scenario as a task of the study runner."""

import pickle
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._core.names import abridged
from ..._core.result import Result
from ..._methods.registry import resolve
from ..._studies.plain import plain
from ..._studies.runs import SOLVING, Entrant, failure_outcome, hard_limit
from ..._studies.tasks import WARNINGS, Context, Failure, Row, Stage, Warnings, with_warnings
from ..._verdict import JUDGE_VERSION
from .._case import Case, CaseError
from .._model import OpfModel, build
from .arithmetic import imbalances
from .diagnosis import Diagnosis, calls_for_diagnosis, diagnose
from .edits import Scenario
from .islands import Separation, separation_of
from .limits import unsupplied_records
from .solution import Solution

_PREPARING = Stage("building the model", 3600.0)
_DIAGNOSING = "diagnosing"

MEASURES = (
    *("cost", "load", "generation", "losses"),
    *("min_price", "max_price", "min_vm", "max_vm", "max_loading"),
)
_LISTS = ("cut_off", "binding", "violations")
# Every row of format 1 has these. A field added later must be optional on reading.
ROW_FIELDS = (
    *("scenario", "status", "success", *MEASURES, "start", "nit", "time", "message"),
    *("violation", "stationarity", "price", "vm", "pg", "pf", *_LISTS),
)


@dataclass(frozen=True)
class Setup:
    """What the scenarios of a sweep share."""

    base: bytes
    """The pickled case: bytes are quick to send again with each task."""
    form: str
    dc_lines: bool
    solver: Entrant
    details: bool
    diagnose: bool = True


@dataclass(frozen=True)
class ScenarioRun:
    """Solves one scenario. The base case's row also brings back its `point`, to start from."""

    setup: Setup
    scenario: Scenario
    point: tuple[Any, Any, Any] | None = None
    """x, y and z of the base case's solution."""

    @property
    def group(self) -> Hashable:
        return self.scenario.label

    def run(self, context: Context) -> Row:
        setup = self.setup
        setup.solver.warm_up(context)
        context.enter(_PREPARING)
        base = context.keep("base case", setup.base, lambda: pickle.loads(setup.base))
        case = self.scenario.applied_to(base)
        separation = separation_of(case, base, setup.dc_lines)
        known: Row = {"cut_off": separation.cut_off}
        known |= _unsupplied(separation) if separation.unsupplied else {}
        key = setup.base, setup.form, setup.dc_lines
        base_model, said_before = context.keep("base model", key, partial(self._build, base))
        try:
            model, said = self._build(case)
        except CaseError as error:
            return self._row({"status": "invalid", "message": str(error)} | known)
        if separation.unsupplied:
            row = self._row(known)
            row["diagnosis"] = self._diagnosis(model, row, context).table().records()
        else:
            warm = self.point and model.carry_over(base_model, *self.point)[:2]
            row = self._solved(model, warm, separation, context, known)
        news = [each for each in said if each not in said_before]
        return row | {WARNINGS: [(f"{self.scenario.label}: {text}", kind) for text, kind in news]}

    def _solved(
        self, model: OpfModel, warm: Any, separation: Separation, context: Context, known: Row
    ) -> Row:
        setup, found = self.setup, Diagnosis(model.case, imbalances(model))

        def row_of(result: Result, found: Diagnosis) -> Row:
            outcome = _outcome(Solution(model, result, found), separation, setup.details)
            return self._row(known | effort | outcome)

        starts = {"warm": warm, "cold": ()} if warm and not found.certain else {"cold": ()}
        result, effort = self._best(model, starts, found, context, known)
        cut_short = setup.solver.max_iter < resolve(setup.solver.method).max_iter
        if calls_for_diagnosis(result, found, cut_short):
            found = self._diagnosis(model, row_of(result, found), context)
        if found.feasible_point is not None:
            result = self._best(model, {"cold": (found.feasible_point,)}, found, context, known)[0]
        start = self.scenario.label is None and result.success
        return row_of(result, found) | ({"point": (result.x, result.y, result.z)} if start else {})

    def _diagnosis(self, model: OpfModel, row: Row, context: Context) -> Diagnosis:
        """`row` stands if this is killed."""
        found, seconds = imbalances(model), self.setup.solver.time_limit
        if not self.setup.diagnose:
            return Diagnosis(model.case, found)
        context.enter(Stage(_DIAGNOSING, hard_limit(seconds), known=row))
        return diagnose(model, found, seconds)

    def _best(
        self, model: OpfModel, starts: Row, found: Diagnosis, context: Context, known: Row
    ) -> tuple[Result, Row]:
        """The best result from the starts in turn, and what they took."""
        solver, attempts = self.setup.solver, {}
        if found.certain:
            solver = replace(solver, max_iter=min(solver.max_iter, found.steps_when_certain))
        for name, start in starts.items():
            context.enter(Stage(SOLVING, hard_limit(solver.time_limit), known=known))
            attempts[name] = solver.solve(model.problem, *start)
            if attempts[name].success:
                break
        context.enter(Stage("reading the solution", _PREPARING.seconds, known=known))
        best = min(attempts, key=lambda name: _rank(attempts[name]))
        effort = {
            name: _total([tried[name] for tried in attempts.values()]) for name in ("nit", "time")
        }
        return attempts[best], effort | {"start": best}

    def failed(self, failure: Failure) -> Row:
        diagnosing = failure.stage.name == _DIAGNOSING  # The verdict stands without it.
        return failure.stage.known if diagnosing else self._row(failure_outcome(failure))

    def _build(self, case: Case) -> tuple[OpfModel, Warnings]:
        return with_warnings(partial(build, case, self.setup.form, self.setup.dc_lines))

    def _row(self, fields: Row) -> Row:
        lists: Row = {name: [] for name in (*_LISTS, "diagnosis")}
        blank: Row = dict.fromkeys(ROW_FIELDS) | {"success": False} | lists
        return plain(blank | fields | {"scenario": self.scenario.label, "judge": JUDGE_VERSION})


def _total(values: list[Any]) -> Any:
    """A user's solver need not count its iterations."""
    return None if None in values else sum(values)


def _rank(result: Result) -> tuple[bool, float]:
    """A solution, or else the point that comes closest to being feasible."""
    return not result.success, result.violation


def _unsupplied(separation: Separation) -> Row:
    loads = separation.unsupplied
    return {
        "status": "infeasible",
        "message": f"No generator is connected to {sum(loads.values()):g} MW of load, "
        f"at bus {abridged([str(number) for number in loads])}.",
        "violations": unsupplied_records(loads),
    }


def _outcome(solution: Solution, separation: Separation, details: bool) -> Row:
    buses, branches, result = solution.buses, solution.branches, solution.result
    row = {
        **{name: result[name] for name in ("violation", "stationarity")},
        **{
            name: getattr(solution, name)
            for name in ("status", "success", "message", *MEASURES[:4])
        },
        "violations": solution.violations.records(),
        "diagnosis": solution.diagnosis.records(),
        "max_loading": np.fmax.reduce(branches["loading"], initial=np.nan),
    }
    price = buses["price"].copy()
    price[separation.idle] = np.nan
    for name, values in (("price", price), ("vm", buses["vm"])):
        row |= {f"min_{name}": np.fmin.reduce(values), f"max_{name}": np.fmax.reduce(values)}
    if details and solution.success:
        row |= {"price": price, "vm": buses["vm"], "pg": solution.generators["pg"]}
        row |= {"pf": branches["pf"], "binding": solution.binding.records()}
    return row
