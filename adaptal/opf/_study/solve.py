"""`solve_opf` and `loadability`."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

from ..._core.names import unknown_name
from ..._core.result import Result, Status
from ..._driver.solve import solve
from ..._methods.peers.own_solver import Solver
from .. import columns as col
from .._case import CaseError
from .._files import read_case
from .._model import Goal, OpfModel, build
from .arithmetic import imbalances
from .diagnosis import Diagnosis, diagnose
from .solution import Solution, last_point


def solve_opf(
    case: Any,
    form: str = "polar",
    method: str | Solver = "auto",
    *,
    dc_lines: bool = False,
    start: Solution | None = None,
    objective: Literal["cost", "losses"] = "cost",
    shed: float | None = None,
    diagnose: bool = True,
    **solve_arguments: Any,
) -> Solution:
    """Find the cheapest dispatch of `case`. In the AC forms the optimum is a local one.

    Parameters
    ----------
    case : Case, path, name, PYPOWER dict or pandapower net
        As for `read_case`. It is left unchanged.
    form : {"polar", "cartesian", "approximate", "dc"}
    method : str or Solver
        One of `adaptal.methods()`.
    dc_lines : bool
        Whether to model the case's DC lines.
    start : Solution, optional
        A solution to start from, in the same form. Loads, limits and outages may differ.
    objective : {"cost", "losses"}
        "losses" is the least total generation, and needs no costs.
    shed : float, optional
        Lets each bus drop any share of its PD and QD together, at this price in $/MWh.
    diagnose : bool
        If there is no solution, find by further solves which limits would have to move.
    **solve_arguments
        For `adaptal.solve`: `tol`, `max_iter`, `time_limit`, `verbose`, a method's options, ...

    Returns
    -------
    Solution
        Check its `success`: a failed solve raises nothing.
    """
    if objective not in ("cost", "losses"):
        raise unknown_name("objective", str(objective), ["cost", "losses"])
    model = build(read_case(case), form, dc_lines, goal=Goal(objective, shed))
    return solution_of(model, method, start, diagnose, solve_arguments)


def loadability(
    case: Any,
    form: str = "polar",
    method: str | Solver = "auto",
    *,
    dc_lines: bool = False,
    diagnose: bool = True,
    **solve_arguments: Any,
) -> Solution:
    """Find the largest `factor` on every PD and QD at which all limits can still be kept.

    It needs no costs. The solution's `binding` lists what stops the load from growing. The
    arguments are those of `solve_opf`.
    """
    model = build(read_case(case), form, dc_lines, goal=Goal("load"))
    if not model.case.bus[model.network.buses.rows][:, [col.PD, col.QD]].any():
        raise CaseError(f"{model.case.name} has no load to scale")
    return solution_of(model, method, None, diagnose, solve_arguments)


def solution_of(
    model: OpfModel,
    method: str | Solver,
    start: Solution | None,
    diagnosed: bool,
    arguments: Mapping[str, Any],
) -> Solution:
    cut_short = arguments.get("max_iter") is not None
    warm = {} if start is None else _warm_start(model, start, arguments)

    def attempt(found: Diagnosis) -> Result:
        given = {**arguments, **warm}
        if found.certain and not cut_short:
            given["max_iter"] = found.steps_when_certain
        if found.feasible_point is not None:
            given["x0"] = found.feasible_point
        return solve(model.problem, method, **given)

    def search(_: Result, found: Diagnosis) -> Diagnosis:
        seconds = arguments.get("time_limit") or math.inf
        return diagnose(model, found.imbalances, seconds) if diagnosed else found

    return solved_or_explained(model, attempt, search, cut_short)


def solved_or_explained(
    model: OpfModel,
    attempt: Callable[[Diagnosis], Result],
    search: Callable[[Result, Diagnosis], Diagnosis],
    cut_short: bool,
) -> Solution:
    """Solve; after a failure seek its cause; and solve again if that gave a feasible point.

    No cause is sought for an end that the user asked for, as by a `max_iter` that is `cut_short`.
    """
    found = Diagnosis(model.case, imbalances(model))
    result = attempt(found)
    ran_out = result.status == Status.iteration_limit and (found.certain or not cut_short)
    if ran_out or result.status in (Status.infeasible, Status.stalled):
        found = search(result, found)
    if found.feasible_point is not None:
        result = attempt(found)
    return Solution(model, result, found)


def _warm_start(model: OpfModel, start: Solution, arguments: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(start, Solution):
        raise TypeError(f"start must be a Solution from solve_opf, got {type(start).__name__}")
    if arguments.keys() & {"x0", "y0"}:
        raise ValueError("give either start, or x0 and y0")
    if start.form != model.form:
        raise ValueError(f"start is a solution in the form {start.form!r}, not {model.form!r}")
    x, y, _ = model.carry_over(start._model, *last_point(start.result))
    alike = start._model.goal.objective == model.goal.objective
    return {"x0": x, "y0": y if alike else None}
