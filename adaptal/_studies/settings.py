"""The settings that every kind of study takes, checked."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import cloudpickle

from .._methods.peers.own_solver import Solver
from .._methods.registry import resolve
from .pool import available_cores
from .runs import Entrant


def worker_count(jobs: int | None) -> int:
    _require_positive("jobs", jobs, Integral)
    return jobs or available_cores()


def checked_entrant(
    given: str | Solver,
    options: Mapping[str, Any] | None,
    tol: float | None,
    max_iter: int | None,
    time_limit: float | None,
) -> Entrant:
    _require_positive("tol", tol, Real)
    _require_positive("time_limit", time_limit, Real)
    _require_positive("max_iter", max_iter, Integral, or_zero=True)
    method = resolve(given, options)
    try:
        cloudpickle.dumps(method.options)
    except Exception as error:
        raise TypeError(
            f"method {method.name!r} cannot be sent to a worker process: {error}. "
            "Its functions must not hold open files, locks or the like."
        ) from error
    return Entrant(
        given if isinstance(given, Solver) else method.name,
        dict(options or {}),
        method.tol if tol is None else float(tol),
        method.max_iter if max_iter is None else int(max_iter),
        math.inf if time_limit is None else float(time_limit),
    )


def _require_positive(name: str, value: Any, kind: type, *, or_zero: bool = False) -> None:
    if value is None:
        return
    number: Any = value
    if not isinstance(value, kind) or isinstance(value, bool):
        noun = "an integer" if kind is Integral else "a number"
        raise TypeError(f"{name} must be {noun}, got {value!r}")
    if not (number > 0 or (or_zero and number == 0)):
        raise ValueError(f"{name} must be positive{' or zero' * or_zero}, got {value}")
    if name == "tol" and math.isinf(number):
        raise ValueError("tol must be finite")
