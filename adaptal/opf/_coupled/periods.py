"""`solve_periods`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..._core.matrices import Vector
from ..._core.status import Status
from ..._driver.solve import solve
from ..._methods.peers.own_solver import Solver
from ..._studies.programs import programs_guarded
from .. import columns as col
from .._case import Case
from .._files import read_case
from .._model import Goal
from .._model.joined import Joined
from .._study.edits import edited
from .._study.scenarios import Edit, load_profile
from .._study.solution import cause_of
from .._study.solve import solution_of
from .inputs import copies, counting_iterations, per_unit_limits
from .schedule import Day, Schedule
from .storage import Storage, add_energy


def solve_periods(
    case: Any,
    load: Any,
    hours: float = 1,
    ramp: Any = None,
    storage: Iterable[Storage] = (),
    shed: float | None = None,
    *,
    scenarios: Mapping[Any, Edit] | Sequence[Edit | None] | None = None,
    form: str = "polar",
    method: str | Solver = "auto",
    dc_lines: bool = False,
    diagnose: bool = True,
    progress: bool = True,
    **solve_arguments: Any,
) -> Schedule:
    """Find the cheapest dispatch over several periods, as one problem.

    Parameters
    ----------
    case, form, method, dc_lines, shed, diagnose, **solve_arguments
        As in `solve_opf`.
    load
        What `load_profile` takes.
    hours : float
        The length of each period.
    ramp : float, one for each generator, or "case"
        The most MW/h by which a unit's output may change. The first period is free. "case" is
        twice RAMP_30, where that is positive.
    storage : iterable of Storage
    scenarios : dict or list of functions
        Edits as in `sweep`, made after the load is set: by period number from 1 or by label, or
        one (or None) for each period.
    progress : bool
        Count the iterations of a long solve on standard error.
    """
    day = day_of(read_case(case), load, hours, ramp, storage, shed, scenarios, form, dc_lines)
    with programs_guarded(), counting_iterations("Solving", solve_arguments, progress) as arguments:
        result = solve(day.problem, method, **arguments)
    failed = result.status in (Status.infeasible, Status.stalled)
    limit = solve_arguments.get("time_limit")
    return Schedule(day, result, _cause(day, limit) if failed and diagnose else "")


def day_of(
    base: Case,
    load: Any,
    hours: float,
    ramp: Any,
    storage: Iterable[Storage],
    shed: float | None,
    scenarios: Any,
    form: str,
    dc_lines: bool,
) -> Day:
    if not (isinstance(hours, Real) and 0 < float(hours) < math.inf):
        raise ValueError(f"hours must be a positive number, got {hours!r}")
    units, mw = _checked_storage(storage, base), hours * _ramps(ramp, base)
    if not (loads := load_profile(load)):
        raise ValueError("the load profile has no periods")
    changes = _by_label(scenarios, list(loads))
    cases = []
    for label, set_load in loads.items():
        case = edited(base, label, set_load)
        cases.append((label, edited(case, label, changes[label]) if label in changes else case))
    goal = Goal("cost", shed, tuple((unit.bus, unit.power) for unit in units))
    joined = Joined(copies(base, cases, form, dc_lines, goal), [hours] * len(cases))
    ramps = joined.limit_moves([(period - 1, period) for period in range(1, len(cases))], mw)
    energy = add_energy(joined, units, hours) if units else np.zeros((len(cases), 0), np.int32)
    return Day(joined, joined.program.problem(base.name), list(loads), hours, units, ramps, energy)


def _checked_storage(storage: Iterable[Storage], case: Case) -> list[Storage]:
    units: list[Storage] = [storage] if isinstance(storage, Storage) else list(storage)
    for unit in units:
        if not isinstance(unit, Storage):
            raise TypeError(f"storage must be a list of Storage, got {unit!r:.60}")
        if unit.bus not in case.bus[case.bus[:, col.BUS_TYPE] != col.NONE, col.BUS_I]:
            raise ValueError(f"storage at bus {unit.bus}: {case.name} has no such bus in service")
    return units


def _ramps(ramp: Any, case: Case) -> Vector:
    if isinstance(ramp, str) and ramp == "case":
        stated = case.gen[:, col.RAMP_30]
        if not (stated > 0).any():
            raise ValueError(f"ramp='case' reads RAMP_30, but {case.name} gives it for no unit")
        return np.where(stated > 0, 2 * stated, np.inf)
    return per_unit_limits("ramp", np.inf if ramp is None else ramp, case)


def _by_label(scenarios: Any, labels: list[str]) -> dict[str, Edit]:
    if scenarios is None:
        return {}
    if not isinstance(scenarios, Mapping):
        if not isinstance(scenarios, Sequence) or len(scenarios) != len(labels):
            raise ValueError(f"scenarios must be a dict, or a list with {len(labels)} entries")
        scenarios = dict(enumerate(scenarios, 1))
    names: dict[Any, str] = dict(enumerate(labels, 1)) | {label: label for label in labels}
    if unknown := [key for key in scenarios if key not in names]:
        raise ValueError(
            f"scenarios: there is no period {unknown[0]!r}; they count from 1 to {len(labels)}"
        )
    return {names[key]: edit for key, edit in scenarios.items() if edit is not None}


def _cause(day: Day, time_limit: float | None) -> str:
    """Storage may run at full power in a period that is solved alone."""
    for label, model in zip(day.labels, day.joined.models, strict=True):
        alone = solution_of(model, "auto", None, True, {"time_limit": time_limit})
        if not alone.success:
            return f"Even on its own, {label} has no solution. {cause_of(alone)}"
    return (
        "Each period has a solution on its own, so the ramps or the stored energy are in the way. "
        "With shed, the result shows where they leave load unserved."
    )
