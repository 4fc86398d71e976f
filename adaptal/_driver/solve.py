"""`adaptal.solve`."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.rules import Rules
from .._core.status import Status
from .._core.values import checked
from .._forms.gate import Gate
from .._forms.model import NotFiniteError
from .._methods.contract import Outcome
from .._methods.options import FamilyOptions
from .._methods.peers.own_solver import Solver
from .._methods.registry import Method, resolve
from .._problem.arguments import finite_vector
from .._problem.problem import Problem
from .confirmation import solve_and_confirm
from .log import IterationLog
from .results import failed_start, result_of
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
    return Result(result_fields(problem, method, x0, y0, *limits, *shown, **options))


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
        tol=preset.tol if tol is None else checked("tol", tol, float),
        rules=Rules(getattr(preset.options, "without", "")),
        max_iter=preset.max_iter if max_iter is None else checked("max_iter", max_iter, int),
        time_limit=math.inf if time_limit is None else checked("time_limit", time_limit, float),
        log=IterationLog(verbose) if verbose or history else None,
        callback=callback,
    )
    if not 0 < run.tol < math.inf:
        raise ValueError(f"tol must be positive and finite, got {tol!r}")
    result = execute(run, preset)
    if history and run.log is not None:
        result["history"] = run.log.history()
    if verbose:
        print(result["message"])
    return result


def execute(run: Run, method: Method) -> dict[str, Any]:
    # Overflow at a trial point is routine here, and ends in that point's rejection.
    with np.errstate(all="ignore"):
        try:
            fixed = (run.gate.xl == run.gate.xu).all()
            if isinstance(method.options, FamilyOptions):
                run.prepare(method.interior, method.options.paper)
            else:
                run.prepare_for_peer()
            if fixed:
                return result_of(run, method.name, _only_point(run))
            outcome = solve_and_confirm(run, method)
            return result_of(run, method.name, outcome)
        except NotFiniteError as error:
            if not run.iterations or (best := run.record.best) is None:
                return failed_start(run, method.name, str(error))
            reason = f"The value of {error} is not finite where the method was to start again."
            return result_of(run, method.name, Outcome(Status.stalled, *best[:3], reason))
        except RuntimeError as error:
            if not _wraps_stop_iteration(error):
                raise
            raise error.__cause__ or error from None


def _wraps_stop_iteration(error: RuntimeError) -> bool:
    """Python wraps a user's StopIteration when it passes through a family's generator."""
    trace = error.__cause__.__traceback__ if isinstance(error.__cause__, StopIteration) else None
    return trace is not None and trace.tb_frame.f_globals["__name__"].startswith("adaptal.")


def _only_point(run: Run) -> Outcome:
    point, y = run.gate.starting_at(run.x0).start, np.zeros(run.gate.cl.size)
    run.report(point, y)
    status = Status.optimal if run.judge.final(point, y).violation <= run.tol else Status.infeasible
    return Outcome(status, point, y, 1.0, "Every variable is fixed by its bounds.")
