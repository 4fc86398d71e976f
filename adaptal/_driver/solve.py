"""`adaptal.solve`."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._core.rules import Rules
from .._core.values import checked
from .._forms.gate import Gate
from .._methods.peers.own_solver import Solver
from .._methods.registry import resolve
from .._problem.arguments import finite_vector
from .._problem.problem import Problem
from .execution import execute
from .log import IterationLog
from .run import Run

if TYPE_CHECKING:
    from .._core.result import Result


def solve(
    problem: Problem,
    method: str | Solver = "auto",
    x0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    *,
    feasibility_tol: float | None = None,
    verbose: bool = False,
    history: bool = False,
    callback: Callable[["Result"], Any] | None = None,
    **options: Any,
) -> "Result":
    """Find a local solution of `problem`.

    Parameters
    ----------
    problem : Problem
    method : str or Solver
        One of `adaptal.methods()`, in any case. It may carry options: ``"aal-ls?paper=true"``.
    x0, y0 : array_like, optional
        The starting point, in place of the problem's, and the first multipliers.
    tol : float, optional
        The largest violation and stationarity of a solution. Each method has its default.
    max_iter : int, optional
    time_limit : float, optional
        Seconds, checked between iterations.
    feasibility_tol : float, optional
        An absolute bound on the violation of every constraint and bound, in their own units.
        A solution must meet it as well as `tol`, which is relative to a constraint's size.
    verbose : bool
        Print the iteration log.
    history : bool
        Keep the log as ``result.history``.
    callback : callable, optional
        Called after each iteration with a `Result` that holds ``x``, ``y`` and the log's columns.
        Raising ``StopIteration`` ends the solve.
    **options
        The method's options.
    """
    from .._core.result import Result

    limits, shown = (tol, max_iter, time_limit), (verbose, history, callback)
    return Result(
        result_fields(problem, method, x0, y0, *limits, *shown, feasibility_tol, **options)
    )


def result_fields(
    problem: Problem,
    method: str | Solver = "auto",
    x0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    verbose: bool = False,
    history: bool = False,
    callback: Callable[["Result"], Any] | None = None,
    feasibility_tol: float | None = None,
    **options: Any,
) -> dict[str, Any]:
    """`solve` for the commands, which need not wait for scipy.optimize."""
    if not isinstance(problem, Problem):
        hint = "; adaptal.load turns a spec into one" if isinstance(problem, str) else ""
        raise TypeError(f"problem must be an adaptal.Problem, got {type(problem).__name__}{hint}")
    if not (callback is None or callable(callback)):
        raise TypeError(f"callback must be a function, got {type(callback).__name__}")
    preset = resolve(method, options)
    run = Run(
        Gate(problem),
        x0=finite_vector("x0", problem.x0 if x0 is None else x0, problem.n),
        y0=None if y0 is None else finite_vector("y0", y0, problem.m),
        tol=_tolerance("tol", tol, preset.tol),
        rules=Rules(getattr(preset.options, "without", "")),
        max_iter=preset.max_iter if max_iter is None else checked("max_iter", max_iter, int),
        time_limit=math.inf if time_limit is None else checked("time_limit", time_limit, float),
        feasibility_tol=_tolerance("feasibility_tol", feasibility_tol, math.inf),
        log=IterationLog(verbose) if verbose or history else None,
        callback=callback,
    )
    result = execute(run, preset)
    if history and run.log is not None:
        result["history"] = run.log.history()
    if verbose:
        print(result["message"])
    return result


def _tolerance(name: str, given: float | None, default: float) -> float:
    if given is None:
        return default
    if not 0 < (value := checked(name, given, float)) < math.inf:
        raise ValueError(f"{name} must be positive and finite, got {given!r}")
    return value
