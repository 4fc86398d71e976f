"""A whole solve: one attempt after another, until the plan has no more."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.status import Status
from .._forms.model import NotFiniteError
from .._methods.barrier.newton import NeedsMatricesError
from .._methods.barrier.options import AutoOptions
from .._methods.contract import Outcome, Task
from .._methods.options import FamilyOptions
from .._methods.registry import Method
from .attempt import Attempt, Trial
from .conclusion import conclusion
from .confirmation import confirmed
from .fallbacks import matrix_free
from .loop import Loop
from .plan import first_attempt, next_attempt
from .results import failed_start, result_of
from .run import Run


def execute(run: Run, method: Method) -> dict[str, Any]:
    # Overflow at a trial point is routine here, and ends in that point's rejection.
    with np.errstate(all="ignore"):
        try:
            if isinstance(method.options, FamilyOptions):
                run.prepare(method.interior, method.options.paper)
            else:
                run.prepare_for_peer()
            fixed = (run.gate.xl == run.gate.xu).all()
            outcome = _only_point(run) if fixed else _follow_plan(run, method)
            return result_of(run, method.name, outcome)
        except NotFiniteError as error:
            return failed_start(run, method.name, str(error))
        except RuntimeError as error:
            if not _wraps_stop_iteration(error):
                raise
            raise error.__cause__ or error from None


def _follow_plan(run: Run, method: Method) -> Outcome:
    trials: list[Trial] = []
    attempt: Attempt | None = first_attempt(run, method)
    while attempt is not None:
        trials.append(_carry_out(run, attempt, trials))
        attempt = next_attempt(run, trials)
    return conclusion(run, trials)


def _carry_out(run: Run, attempt: Attempt, earlier: Sequence[Trial]) -> Trial:
    task = Task(run.gate, attempt.x0, attempt.y0, run.tol, run.rules, run.counts, attempt.frame)
    if attempt.is_external:
        return confirmed(run, Trial(attempt, attempt.method.runner(run, task, attempt.options)))
    if earlier and attempt.paused is None:
        run.gate.forget()
    try:
        loop = attempt.paused or Loop(run, attempt.method, task, attempt.name, first=not earlier)
        outcome = loop.advance(min(attempt.until, attempt.review_at), attempt.idle_steps)
    except NeedsMatricesError:
        if not isinstance(attempt.options, AutoOptions):
            raise
        return _carry_out(run, matrix_free(attempt), earlier)
    except NotFiniteError as error:
        if not earlier and attempt.frame is not None:
            # In estimated scales, the push from the bounds may end where f overflows.
            return _carry_out(run, replace(attempt, frame=None), earlier)
        if not earlier:
            raise
        reason = f"The value of {error} is not finite where the method was to start again."
        return Trial(attempt, earlier[-1].outcome._replace(status=Status.stalled, reason=reason))
    return confirmed(run, Trial(attempt, outcome, loop, loop.watch.noisy))


def _wraps_stop_iteration(error: RuntimeError) -> bool:
    """Python wraps a user's StopIteration when it passes through a family's generator."""
    trace = error.__cause__.__traceback__ if isinstance(error.__cause__, StopIteration) else None
    return trace is not None and trace.tb_frame.f_globals["__name__"].startswith("adaptal.")


def _only_point(run: Run) -> Outcome:
    point, y = run.gate.starting_at(run.x0).start, np.zeros(run.gate.cl.size)
    run.report(point, y)
    status = Status.optimal if run.judge.is_feasible(point) else Status.infeasible
    return Outcome(status, point, y, 1.0, "Every variable is fixed by its bounds.")
