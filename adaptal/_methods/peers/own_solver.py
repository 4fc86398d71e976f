"""A user's own solver, run like a peer."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.clock import off_the_clock, solve_clock
from ..._core.status import Status
from ..._core.values import checked
from ..._forms.model import NotFiniteError
from ..._problem.arguments import finite_vector
from ..._problem.problem import Problem, require_function
from ..._verdict.multipliers import fitted_multipliers
from ..contract import Outcome, Task
from ..options import Options
from .session import Run

_COUNTED = {
    "objective": "nfev",
    "constraints": "nfev",
    "gradient": "njev",
    "jacobian": "njev",
    "hessian": "nhev",
}


@dataclass(frozen=True)
class Solver:
    """Your own solver, which goes wherever a method's name does.

    Parameters
    ----------
    name : str
        What results, rows and reports call it.
    function : callable
        ``function(problem, tol, time_limit)`` returns a mapping with ``x``, and if it likes ``y``,
        ``nit`` and ``status``. Without ``y``, the judge finds multipliers itself.
    """

    name: str
    function: Callable[[Problem, float, float], Mapping[str, Any]]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise TypeError(f"a Solver's name must be text, got {type(self.name).__name__}")
        if not (self.name.strip() and self.name.isprintable()):
            raise ValueError(f"a Solver's name must be one line of text, got {self.name!r}")
        require_function("a Solver's function", self.function)


@dataclass(frozen=True)
class OwnOptions(Options):
    function: Callable[..., Any]


def solve_by_own(run: Run, task: Task, options: OwnOptions) -> Outcome:
    calls: Counter[str] = Counter()
    answer = options.function(_lent_problem(run, task, calls), run.tol, run.time_limit)
    with off_the_clock():
        return _judged(run, answer, calls)


def _judged(run: Run, answer: Any, calls: Counter[str]) -> Outcome:
    gate, late = run.gate, solve_clock() - run.started >= run.time_limit
    if not (isinstance(answer, Mapping) and answer.get("x") is not None):
        raise TypeError(f"a Solver's function must return a mapping with 'x', got {answer!r:.80}")
    x = finite_vector("the solver's x", answer["x"], gate.xl.size)
    try:
        point = run.judge.gate.completed(x)
    except NotFiniteError as error:
        raise ValueError(f"the value of {error} is not finite at the solver's x") from None
    point.x = x  # The judge is to see how far it lies outside the bounds.
    if answer.get("y") is None:
        y, reason = (
            fitted_multipliers(gate, point, run.judge.scaled_test(point).sizes.x),
            "The judge found the multipliers.",
        )
    else:
        y, reason = finite_vector("the solver's y", answer["y"], gate.cl.size), ""
    counts = {
        "penalty": _number(answer, "penalty"),
        "evaluation_time": _number(answer, "evaluation_time"),
    }
    for field in ("nit", "nfev", "njev", "nhev"):
        seen = max((calls[name] for name in calls if _COUNTED[name] == field), default=None)
        counts[field] = _number(answer, field, int, seen)
    run.iterations = counts["nit"] or 0
    solved = run.judge.passes(point, y)
    run.report(point, y)
    said, feasible = answer.get("status"), run.judge.is_feasible(point)
    status = Status.__members__.get(str(said).lower())
    contradicted = Status.infeasible if feasible else Status.unbounded
    if status is None or status in (Status.evaluation_error, contradicted):
        status = Status.optimal if solved else Status.time_limit if late else Status.stalled
        reason += "" if said is None else f" Its own status was: {said}."
    return Outcome(status, point, y, np.nan, reason.strip(), counts)


def _number(answer: Mapping[str, Any], field: str, kind: type = float, default: Any = None) -> Any:
    given = answer.get(field)
    missing = given is None or given != given  # A peer's penalty is NaN.
    return default if missing else checked(f"the solver's {field}", given, kind)


def _lent_problem(run: Run, task: Task, calls: Counter[str]) -> Problem:
    """A copy that starts at this solve's x0 and counts its calls; changing it harms nobody."""
    problem = run.gate.problem._copy()
    problem.x0 = task.x0.copy()

    def counting(name: str) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            calls[name] += 1
            return getattr(run.gate.problem, name)(*arguments, **keywords)

        return call

    vars(problem).update({name: counting(name) for name in _COUNTED})
    return problem
