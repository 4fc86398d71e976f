"""The sequence of methods that `auto` tries, each from the start of the search."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from .._core.rules import Rule
from .._methods.barrier.options import AutoOptions
from .._methods.registry import resolve
from .attempt import Attempt, Trial
from .retries import UsersUnits, afresh, infeasible_ends, this_search
from .run import Run

USERS_UNITS_TURN = 100  # Beyond any sequence of methods.


class GiveWay(Rule):
    """A method that makes no headway, or takes very long, lets the next have its turn."""

    idle_steps, steps = 100, 1000


class ColdStart(Rule):
    """Given multipliers can mislead, so `auto` tries again without them."""


class SecondOpinion(Rule):
    """An active-set method solves what the barrier cannot, where its steps are affordable."""

    largest_size = 5000


class LighterPenalty(Rule):
    """The barrier's heavy first penalty can pin it to a poor part of the constraints."""

    penalties = ("1e-4", "1e-2")


def first_turn(run: Run, attempt: Attempt) -> Attempt:
    """The attempt with the budget of a search's first turn."""
    name = "barrier-al" if isinstance(attempt.options, AutoOptions) else attempt.name
    if not (has_fallbacks(attempt) and run.rules.allow(GiveWay)):
        return afresh(run, attempt, name=name)
    until = run.iterations + GiveWay.steps
    return afresh(run, attempt, name=name, until=until, idle_steps=_patience(run))


def matrix_free(attempt: Attempt) -> Attempt:
    """What `auto` is where a derivative is an operator."""
    by_products = replace(attempt, method=resolve("aal-tr"), name="aal-tr", paused=None)
    return replace(by_products, until=math.inf, idle_steps=math.inf)


def has_fallbacks(attempt: Attempt) -> bool:
    return isinstance(attempt.options, AutoOptions) and attempt.options.fallback


def affords_active_sets(run: Run) -> bool:
    return _size(run) <= SecondOpinion.largest_size


def next_turn(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    search = this_search(trials)
    first, last = search[0].attempt, search[-1]
    if not has_fallbacks(first) or last.noisy or _is_settled_as_infeasible(run, search):
        return None
    if last.is_paused:
        run.rules.fire(GiveWay)
    turns = list(_later_turns(run, first))
    gives_way = run.rules.allow(GiveWay)
    until = run.iterations + GiveWay.steps if gives_way else math.inf
    # Once a turn has ended infeasible, the others must make headway to go on.
    doubted = bool(infeasible_ends(search)) and not run.ever_feasible
    idle_steps = _patience(run) if gives_way and doubted else math.inf
    for turn in range(last.attempt.turn + 1, len(turns) + 1):
        rule, name, changes = turns[turn - 1]
        if run.rules.fire(rule):
            cold = replace(first, method=resolve(name, changes), name=name, y0=None)
            return afresh(run, cold, rule=rule, turn=turn, until=until, idle_steps=idle_steps)
    # The first turn goes on at last, if it only ran out of its budget.
    opening = [trial for trial in search if trial.attempt.turn == 0][-1]
    if last.attempt.turn > len(turns) or not opening.is_paused:
        return None
    return replace(_without_budget(opening, len(turns) + 1), idle_steps=idle_steps)


def in_users_units(run: Run, trials: Sequence[Trial]) -> Attempt | None:
    """The last turn, for a problem that has only been tried in estimated scales."""
    first, last = trials[0].attempt, trials[-1]
    if last.attempt.turn == USERS_UNITS_TURN:
        best = run.record.best
        leads = run.ever_feasible and best is not None and best.point is last.outcome.point
        if not (last.is_paused and leads and last.attempt.until < math.inf):
            return None
        return replace(_without_budget(last, USERS_UNITS_TURN), idle_steps=_patience(run))
    estimated = run.gate.problem.x_scale is None
    only_in_scales = all(trial.attempt.frame is not None for trial in trials)
    if last.noisy or not (estimated and only_in_scales and run.rules.fire(UsersUnits)):
        return None
    place = {"search": last.attempt.search, "turn": USERS_UNITS_TURN}
    until = run.iterations + UsersUnits.steps
    return afresh(run, first, frame=None, rule=UsersUnits, until=until, **place)


def _without_budget(trial: Trial, turn: int) -> Attempt:
    going_on = replace(trial.attempt, paused=trial.loop, turn=turn)
    return replace(going_on, until=math.inf, idle_steps=math.inf, review_at=math.inf)


def _is_settled_as_infeasible(run: Run, search: Sequence[Trial]) -> bool:
    """Two turns must say so."""
    turns = {trial.attempt.turn for trial in infeasible_ends(search)}
    return len(turns) >= 2 and not run.ever_feasible


def _later_turns(run: Run, first: Attempt) -> Iterator[tuple[type[Rule], str, dict[str, Any]]]:
    """The rule that calls for each, the method's name, and its other options."""
    options = first.options
    shared = {"factorization": options.factorization}
    cold = shared | {"steering": options.steering, "initial_penalty": options.initial_penalty}
    if first.y0 is not None:
        yield ColdStart, "barrier-al", cold
    if affords_active_sets(run):
        yield SecondOpinion, "aal-ls", shared | {"restarts": 1}
    for penalty in LighterPenalty.penalties:
        yield LighterPenalty, f"barrier-al?initial_penalty={penalty}", cold


def _patience(run: Run) -> int:
    return max(GiveWay.idle_steps, _size(run))


def _size(run: Run) -> int:
    return run.gate.xl.size + run.gate.cl.size
