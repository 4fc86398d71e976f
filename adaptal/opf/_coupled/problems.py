"""The studies' problems without a solve, for `adaptal.solve` and `adaptal.compare`."""

from collections.abc import Iterable
from typing import Any

from ..._problem.problem import Problem
from .._files import read_case
from .._model import build
from .contingencies import Contingencies
from .periods import day_of
from .storage import Storage


def opf_problem(
    case: Any, form: str = "polar", *, dc_lines: bool = False, flows: bool = False
) -> Problem:
    """What `solve_opf` solves. With `flows` they are variables, and all inequalities linear."""
    return build(read_case(case), form, dc_lines, flows).problem


def periods_problem(
    case: Any,
    load: Any,
    hours: float = 1,
    ramp: Any = None,
    storage: Iterable[Storage] = (),
    shed: float | None = None,
    *,
    scenarios: Any = None,
    form: str = "polar",
    dc_lines: bool = False,
) -> Problem:
    """What `solve_periods` solves."""
    case = read_case(case)
    return day_of(case, load, hours, ramp, storage, shed, scenarios, form, dc_lines).problem


def secure_problem(
    case: Any,
    scenarios: Any = None,
    redispatch: Any = 0,
    shed: float | None = None,
    *,
    form: str = "polar",
    dc_lines: bool = False,
    first: int | None = None,
) -> Problem:
    """The full problem of `solve_secure`, with all scenarios that split nothing, or the `first`."""
    security = Contingencies(read_case(case), scenarios, redispatch, shed, form, dc_lines)
    return security.joint(list(security.scenarios)[:first]).problem
