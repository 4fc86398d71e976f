"""Another attempt by the same method: in new scales, resumed, or under a heavier penalty."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._core.rules import Rule
from .._core.status import Status
from .._forms.frame import Resize, far_apart, frame_for
from .._forms.scaling import flattening
from .._methods.bound_constrained.iterate import Iterate
from .._steps.escape import Probe
from .attempt import Attempt, Trial
from .run import Run


class Rescale(Rule):
    """A function that was scaled down for a steep start is invisible once it has flattened."""

    flattening = 1e6  # By this factor it has been scaled down too far.
    times = 20
    steps = 25  # An attempt is reviewed after so many, and whenever they have doubled.


class Restart(Rule):
    """A run that too light a penalty has led astray starts again under a heavier one."""

    cut = 1e-3


def afresh(run: Run, attempt: Attempt, **changes: Any) -> Attempt:
    """A copy that begins now, at its own start."""
    now = run.iterations
    return replace(attempt, paused=None, began=now, review_at=now + Rescale.steps, **changes)


def from_feasible_point(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    last = trials[-1]
    if (point := last.feasible_point) is None:
        return None
    return afresh(run, last.attempt, rule=Probe, x0=point.x, y0=None, frame=run.frame_at(point))


def in_new_scales(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    last = trials[-1]
    if last.loop is None or last.is_astray or not last.attempt.is_safeguarded:
        return None
    if run.iterations >= last.attempt.until or (last.noisy and run.gate.differenced):
        return None
    return _with_functions_rescaled(run, trials) or _with_variables_rescaled(run, trials)


def _with_functions_rescaled(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    """A method scales the functions at its start, so it starts again from where it is."""
    last, point = trials[-1], trials[-1].outcome.point
    if last.loop is None or _count(trials, Rescale) >= Rescale.times:
        return None
    frame = last.attempt.frame
    scales = None if frame is None else frame.scale
    # What was only undone by the push from the bounds would be undone again.
    starts = [
        last.loop.start,
        *(t.outcome.point for t in trials if t.outcome.point.x is last.attempt.x0),
    ]
    if min(flattening(run.gate, start, point, scales) for start in starts) < Rescale.flattening:
        return None
    if not run.rules.fire(Rescale):
        return None
    return afresh(run, last.attempt, rule=Rescale, x0=point.x, y0=None, frame=run.frame_at(point))


def _with_variables_rescaled(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    """Where the start's scales were odd, take new ones from the best feasible point, or it."""
    attempt, best = trials[-1].attempt, run.record.best
    if not run.odd_start or attempt.rule is UsersUnits or _count(trials, Resize) >= Resize.times:
        return None
    if trials[-1].is_paused and run.iterations < attempt.began + Resize.steps:
        return None
    if best is not None and not best.violation:
        point, sizes = best.point, run.monitor.rescale_at(best.point).sizes.x
    elif attempt.rule is Rescale:
        return None  # It has left the start's scales behind.
    else:
        point, sizes = run.start, run.horizon.sizes
    frame = frame_for(run.gate, point, sizes, wary=False)
    if not (far_apart(frame, attempt.frame) and run.rules.fire(Resize)):
        return None
    return afresh(run, attempt, rule=Resize, x0=point.x, y0=None, frame=frame)


def resumed(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    """After a pause for a review that changed nothing, or whose new scales gave no finite start."""
    last = trials[-1]
    if last.loop is None and last.attempt.rule in (Resize, Rescale):
        last = trials[-2]
    attempt = last.attempt
    if not (last.is_paused and attempt.review_at <= run.iterations < attempt.until):
        return None
    return replace(attempt, paused=last.loop, review_at=2 * run.iterations - attempt.began)


def under_heavier_penalty(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    last, options = trials[-1], trials[-1].attempt.options
    dead_end = last.is_astray or last.status == Status.infeasible
    if last.loop is None or not dead_end or options.paper or not options.restarts:
        return None
    same_turn = [trial for trial in this_search(trials) if trial.attempt.turn == last.attempt.turn]
    if agree_on_infeasible(same_turn) or not run.rules.fire(Restart):
        return None
    penalty = max(Restart.cut * last.loop.first_penalty, Iterate.least_penalty)
    heavier = replace(options, initial_penalty=penalty, restarts=options.restarts - 1)
    return afresh(
        run, last.attempt, rule=Restart, method=replace(last.attempt.method, options=heavier)
    )


class UsersUnits(Rule):
    """Estimated scales may be wrong, so a failure must be repeated without them."""

    steps = 200


def this_search(trials: Sequence[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.attempt.search == trials[-1].attempt.search]


def infeasible_ends(trials: Sequence[Trial]) -> list[Trial]:
    """Those in scales that the next attempt gave up have been put in doubt, and do not count."""
    ends = []
    for trial, answer in zip(trials, [*trials[1:], None], strict=True):
        remedy = answer.attempt.rule if answer and answer.loop else None
        in_doubt = remedy is Rescale or (remedy is Resize and trial.attempt.frame is not None)
        if trial.status == Status.infeasible and not in_doubt:
            ends.append(trial)
    return ends


def agree_on_infeasible(trials: Sequence[Trial]) -> bool:
    return len(infeasible_ends(trials)) >= 2


def _count(trials: Sequence[Trial], rule: type[Rule]) -> int:
    return sum(trial.attempt.rule is rule and trial.attempt.paused is None for trial in trials)
