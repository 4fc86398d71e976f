"""A new search, where the last one has ended at a point that is not the answer yet."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._core.rules import Rule
from .._core.status import Status
from .._forms.frame import Frame, far_apart, nearest_powers_of_two
from .._methods.bound_constrained.options import BoundConstrainedOptions
from .._methods.registry import Method, resolve
from .._steps.saddle import LeaveSaddle, lower_neighbour
from .attempt import Attempt, Trial
from .confirmation import SecondLook
from .fallbacks import affords_active_sets, first_turn, has_fallbacks
from .run import Run


class BetterPoint(Rule):
    """A stationary point that is worse than a feasible one already seen may be a mere plateau."""

    times, steps = 3, 200


def with_sharper_differences(run: Run, trials: Sequence[Trial]) -> Attempt:
    first, outcome = trials[0].attempt, trials[-1].outcome
    again = replace(first, x0=outcome.point.x, y0=outcome.y, frame=trials[-1].attempt.frame)
    return _new_search(run, trials, again, SecondLook)


def from_saddle(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    last, outcome = trials[-1], trials[-1].outcome
    if not (last.attempt.is_safeguarded and run.rules.allow(LeaveSaddle)):
        return None
    shown_convex = outcome.convex and not (run.gate.uses_secants or run.odd_start)
    if shown_convex or not _may_follow_up(trials, LeaveSaddle, LeaveSaddle.times):
        return None
    sizes = np.maximum(run.monitor.rescale_at(outcome.point).sizes.x, run.horizon.sizes)
    x = lower_neighbour(run.gate, outcome.point, outcome.y, sizes)
    if x is None or not run.rules.fire(LeaveSaddle):
        return None
    method = _heavily_penalized(_method_to_go_on(trials[0], last), last)
    y = None if method.interior else outcome.y
    attempt = Attempt(method, x, y, last.attempt.frame, last.attempt.name)
    return _new_search(run, trials, attempt, LeaveSaddle)


def from_better_point(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    """Each such point is followed up by the solve's own method, and under `auto` by one more."""
    solutions = [trial for trial in trials if trial.status == Status.optimal]
    if not (solutions and _may_follow_up(trials, BetterPoint, BetterPoint.times)):
        return None
    lowest = min(solutions, key=lambda trial: trial.outcome.point.f)
    if not (lowest.attempt.is_safeguarded and lowest.attempt.options.best_point):
        return None
    if (better := run.better_than(lowest.outcome)) is None:
        return None
    tried = any(trial.attempt.rule is BetterPoint for trial in trials)
    method, name = _method_to_go_on(trials[0], lowest), lowest.attempt.name
    if tried and method.interior and has_fallbacks(trials[0].attempt) and affords_active_sets(run):
        # The barrier's steps may go uphill, while those in a trust region never do.
        method = resolve("aal-tr", {"factorization": lowest.attempt.options.factorization})
        name = "aal-tr"
    else:
        method = _heavily_penalized(method, lowest)
    last = trials[-1].attempt
    same_family = last.method.interior == method.interior
    repeated = last.rule is BetterPoint and last.x0 is better.point.x and same_family
    if repeated or not run.rules.fire(BetterPoint):
        return None
    attempt = Attempt(method, better.point.x, better.y, run.frame_at(better.point), name)
    return _brief_search(run, trials, attempt)


def in_own_magnitudes(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    """For a solution whose f could still fall by a clear share: its scales may be far too large."""
    last, x = trials[-1], trials[-1].outcome.point.x
    if not last.may_fall or run.gate.problem.x_scale is not None:
        return None
    sizes = run.monitor.rescale_at(last.outcome.point).sizes.with_fixed
    magnitudes = np.where(x == 0, sizes, np.minimum(abs(x), sizes))
    frame = Frame(np.zeros(x.size), nearest_powers_of_two(magnitudes), np.zeros(run.gate.cl.size))
    if not (far_apart(frame, last.attempt.frame) and _may_follow_up(trials, BetterPoint, 1)):
        return None
    if not run.rules.fire(BetterPoint):
        return None
    attempt = Attempt(_method_to_go_on(trials[0], last), x, None, frame, last.attempt.name)
    return _brief_search(run, trials, attempt)


def _brief_search(run: Run, trials: Sequence[Trial], attempt: Attempt) -> Attempt:
    attempt = _new_search(run, trials, attempt, BetterPoint)
    return replace(attempt, until=run.iterations + BetterPoint.steps, review_at=math.inf)


def _may_follow_up(trials: Sequence[Trial], rule: type[Rule], times: int) -> bool:
    """Up to so many times. A saddle is left again only if that has lowered f."""
    begun = [k for k in range(1, len(trials)) if _begins_search(trials, k, rule)]
    if begun and rule is LeaveSaddle:
        saddle = trials[begun[-1] - 1].outcome.point
        if not trials[-1].outcome.point.f < saddle.f:
            return False
    return len(begun) < times


def _begins_search(trials: Sequence[Trial], k: int, rule: type[Rule]) -> bool:
    attempt = trials[k].attempt
    return attempt.rule is rule and attempt.search > trials[k - 1].attempt.search


def _method_to_go_on(first: Trial, solved: Trial) -> Method:
    """The user's, unless `auto` has found that another family does better than the barrier."""
    asked, used = first.attempt.method, solved.attempt.method
    return used if asked.interior and not used.interior else asked


def _heavily_penalized(method: Method, solved: Trial) -> Method:
    """Under a light penalty, a method would not stay near its start."""
    if not isinstance(method.options, BoundConstrainedOptions):
        return method
    penalty = LeaveSaddle.cut * solved.outcome.penalty
    return replace(method, options=replace(method.options, initial_penalty=penalty))


def _new_search(run: Run, trials: Sequence[Trial], attempt: Attempt, rule: type[Rule]) -> Attempt:
    attempt = replace(attempt, rule=rule, search=trials[-1].attempt.search + 1)
    return attempt if attempt.is_external else first_turn(run, attempt)
