"""One scenario as a task of the study runner."""

import pickle
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._core.result import Result
from ..._methods.registry import resolve
from ..._studies.layouts import SCENARIO_FIELDS
from ..._studies.plain import plain
from ..._studies.runs import SOLVING, Entrant, failure_outcome, hard_limit
from ..._studies.tasks import WARNINGS, Context, Failure, Row, Stage, Warnings, with_warnings
from ..._verdict import ABSOLUTE_RESIDUALS, JUDGE_VERSION
from .. import columns as col
from .._case import Case, CaseError
from .._model import OpfModel, build
from .._model.topology import NoGeneratorError
from .arithmetic import Imbalance, imbalances, unsupplied, without_generator
from .diagnosis import Diagnosis, diagnose
from .edits import Scenario
from .islands import Separation, separation_of
from .limits import unsupplied_records
from .solution import Solution
from .solve import solved_or_explained

_PREPARING = Stage("building the model", 3600.0)
_DIAGNOSING = "diagnosing"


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
        key = setup.base, setup.form, setup.dc_lines
        base_model, said_before = context.keep("base model", key, partial(self._build, base))
        try:
            model, said = self._build(case)
        except CaseError as error:
            return self._row(known | _refused(case, error))
        if islands := unsupplied(imbalances(model)):
            row = self._row(known | _unsupplied(case, islands))
            row["diagnosis"] = plain(self._diagnosis(model, row, context).table().records())
        else:
            warm = self.point and model.carry_over(base_model, *self.point)[:2]
            row = self._solved(model, warm, separation, context, known)
        news = [each for each in said if each not in said_before]
        return row | {WARNINGS: [(f"{self.scenario.label}: {text}", kind) for text, kind in news]}

    def _solved(
        self, model: OpfModel, warm: Any, separation: Separation, context: Context, known: Row
    ) -> Row:
        solver, tried = self.setup.solver, list[tuple[str, Result]]()

        def attempt(found: Diagnosis) -> Result:
            starts = [("warm", warm)] * bool(warm and not found.certain) + [("cold", ())]
            if found.feasible_point is not None:
                starts = [("cold", (found.feasible_point,))]
            steps = found.steps_when_certain if found.certain else solver.max_iter
            limited, first = replace(solver, max_iter=min(solver.max_iter, steps)), len(tried)
            for name, start in starts:
                context.enter(Stage(SOLVING, hard_limit(solver.time_limit), known=known))
                tried.append((name, limited.solve(model.problem, *start)))
                if tried[-1][1].success:
                    break
            context.enter(Stage("reading the solution", _PREPARING.seconds, known=known))
            return min((result for _, result in tried[first:]), key=_rank)

        def row_of(solution: Solution) -> Row:
            outcome = _outcome(solution, separation, self.setup.details)
            return self._row(known | _effort(tried, solution.result) | outcome)

        def search(result: Result, found: Diagnosis) -> Diagnosis:
            return self._diagnosis(model, row_of(Solution(model, result, found)), context)

        cut_short = solver.max_iter < resolve(solver.method).max_iter
        solution = solved_or_explained(model, attempt, search, cut_short)
        row, result = row_of(solution), solution.result
        if self.scenario.label is None and result.success:
            row["point"] = result.x, result.y, result.z
        return row

    def _diagnosis(self, model: OpfModel, row: Row, context: Context) -> Diagnosis:
        """`row` stands if this is killed."""
        found, seconds = imbalances(model), self.setup.solver.time_limit
        if not self.setup.diagnose:
            return Diagnosis(model.case, found)
        context.enter(Stage(_DIAGNOSING, hard_limit(seconds), known=row))
        return diagnose(model, found, seconds)

    def failed(self, failure: Failure) -> Row:
        diagnosing = failure.stage.name == _DIAGNOSING  # The verdict stands without it.
        return failure.stage.known if diagnosing else self._row(failure_outcome(failure))

    def _build(self, case: Case) -> tuple[OpfModel, Warnings]:
        return with_warnings(partial(build, case, self.setup.form, self.setup.dc_lines))

    def _row(self, fields: Row) -> Row:
        lists: Row = {name: [] for name in ("cut_off", "binding", "violations", "diagnosis")}
        blank: Row = (
            dict.fromkeys([*SCENARIO_FIELDS, *ABSOLUTE_RESIDUALS]) | {"success": False} | lists
        )
        return plain(blank | fields | {"scenario": self.scenario.label, "judge": JUDGE_VERSION})


def _effort(tried: list[tuple[str, Result]], best: Result) -> Row:
    row: Row = {"start": next(name for name, result in tried if result is best)}
    for field in ("nit", "time"):
        values = [result[field] for _, result in tried]
        row[field] = None if None in values else sum(values)  # A user's solver need not count.
    return row


def _rank(result: Result) -> tuple[bool, float]:
    """A solution, or else the point that comes closest to being feasible."""
    return not result.success, result.violation


def _refused(case: Case, error: CaseError) -> Row:
    live = case.bus[case.bus[:, col.BUS_TYPE] != col.NONE]
    if isinstance(error, NoGeneratorError) and (load := live[:, col.PD].clip(0).sum()):
        return _unsupplied(case, [without_generator(live, load)])
    return {"status": "invalid", "message": str(error)}


def _unsupplied(case: Case, islands: list[Imbalance]) -> Row:
    message = " ".join(Diagnosis(case, islands).sentences())
    violations = unsupplied_records(case, islands)
    return {"status": "infeasible", "message": message, "violations": violations}


def _outcome(solution: Solution, separation: Separation, details: bool) -> Row:
    buses, branches, result = solution.buses, solution.branches, solution.result
    row = {
        **{name: result[name] for name in ("violation", "stationarity", *ABSOLUTE_RESIDUALS)},
        **{
            name: getattr(solution, name)
            for name in ("status", "success", "message", "cost", "load", "generation", "losses")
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
