"""One scenario as a task of the study runner."""

import pickle
import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._core.result import Result
from ..._studies.plain import plain
from ..._studies.runs import SOLVING, Entrant, failure_outcome, hard_limit
from ..._studies.store import abridged
from ..._studies.tasks import Context, Failure, Row, Stage
from ..._verdict import JUDGE_VERSION
from .._case import Case, CaseError
from .._model import OpfModel, build
from .edits import Scenario
from .islands import Separation, separation_of
from .limits import unsupplied_records
from .solution import Solution

_PREPARING = Stage("building the model", 3600.0)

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
        known = {"cut_off": separation.cut_off}
        if separation.unsupplied:
            return self._row(known | _unsupplied(separation))
        try:
            model = self._build(case)
        except CaseError as error:
            return self._row(known | {"status": "invalid", "message": str(error)})
        starts: dict[str, Any] = {"cold": ()}
        if self.point is not None:
            key = setup.base, setup.form, setup.dc_lines
            base_model = context.keep("base model", key, partial(self._build, base))
            starts = {"warm": model.carry_over(base_model, *self.point)[:2]} | starts
        attempts: dict[str, Result] = {}
        for name, start in starts.items():
            context.enter(Stage(SOLVING, hard_limit(setup.solver.time_limit), known=known))
            attempts[name] = setup.solver.solve(model.problem, *start)
            if attempts[name].success:
                break
        context.enter(Stage("reading the solution", _PREPARING.seconds, known=known))
        best = min(attempts, key=lambda name: _rank(attempts[name]))
        result = attempts[best]
        effort = {
            name: _total([tried[name] for tried in attempts.values()]) for name in ("nit", "time")
        }
        solution = Solution(model, result, setup.dc_lines)
        outcome = _outcome(solution, separation, setup.details)
        row = self._row(known | outcome | effort | {"start": best})
        if self.scenario.label is None and result.success:
            row["point"] = result.x, result.y, result.z
        return row

    def failed(self, failure: Failure) -> Row:
        return self._row(failure_outcome(failure))

    def _build(self, case: Case) -> OpfModel:
        with warnings.catch_warnings(action="ignore"):  # The caller has seen the base case's.
            return build(case, self.setup.form, self.setup.dc_lines)

    def _row(self, fields: Row) -> Row:
        blank: Row = dict.fromkeys(ROW_FIELDS) | {"success": False} | {name: [] for name in _LISTS}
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
        **{name: result[name] for name in ("status", "success", "violation", "stationarity")},
        **{name: getattr(solution, name) for name in ("message", *MEASURES[:4])},
        "violations": solution.violations.records(),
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
