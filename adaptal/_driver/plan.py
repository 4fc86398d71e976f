"""Which attempt comes next, given how the earlier ones ended."""

from collections.abc import Sequence

from .._core.status import Status
from .._methods.options import FamilyOptions
from .._methods.registry import Method
from .attempt import Attempt, Trial
from .fallbacks import first_turn, in_users_units, next_turn
from .follow_ups import (
    BetterPoint,
    from_better_point,
    from_saddle,
    in_own_magnitudes,
    with_sharper_differences,
)
from .retries import from_feasible_point, in_new_scales, resumed, under_heavier_penalty
from .run import Run


def first_attempt(run: Run, method: Method) -> Attempt:
    if not isinstance(method.options, FamilyOptions):
        return Attempt(method, run.x0, run.y0, frame=None)
    return first_turn(run, Attempt(method, run.start.x, run.y0, run.first_frame()))


def next_attempt(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    """None if the solve is over. Of the remedies, the first that applies is taken."""
    last = trials[-1]
    if last.status in (Status.stopped, Status.unbounded):
        return None
    if last.refuted:
        return with_sharper_differences(run, trials)
    if last.attempt.is_external:
        return None
    if last.status == Status.optimal:
        return (
            from_saddle(run, trials)
            or from_better_point(run, trials)
            or in_own_magnitudes(run, trials)
        )
    if run.limit_reached() is not None:
        return None
    if last.attempt.rule is BetterPoint:
        return from_better_point(run, trials)
    return (
        from_feasible_point(run, trials)
        or in_new_scales(run, trials)
        or resumed(run, trials)
        or under_heavier_penalty(run, trials)
        or next_turn(run, trials)
        or in_users_units(run, trials)
    )
