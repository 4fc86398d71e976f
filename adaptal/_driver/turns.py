"""Several attempts at one solve: restarts, and the turns of `auto`. Each starts from x0."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from .._core.result import Status
from .._core.rules import Rule
from .._methods.barrier.iteration import Barrier
from .._methods.barrier.newton import NeedsMatricesError
from .._methods.barrier.options import AutoOptions
from .._methods.bound_constrained.iterate import Iterate
from .._methods.contract import Family, Outcome
from .._methods.options import FamilyOptions
from .._methods.registry import Method, resolve
from .attempt import Attempt
from .run import Run

_FINAL = (Status.optimal, Status.unbounded, Status.stopped)
_ITERATIONS_OF_A_TURN = 1000


class Restart(Rule):
    """A run that too light a penalty has led astray starts again under a heavier one."""

    cut = 1e-3


class ColdStart(Rule):
    """Given multipliers can mislead, so `auto` tries again without them."""


class SecondOpinion(Rule):
    """An active-set method solves what the barrier cannot, where its steps are affordable."""

    largest_size = 5000


class LighterPenalty(Rule):
    """The barrier's heavy first penalty can pin it to a poor part of the constraints."""

    penalties = ("1e-4", "1e-2")


def conduct(run: Run, method: Method) -> Outcome:
    if isinstance(method.options, AutoOptions):
        try:
            return _take_turns(run, method.options)
        except NeedsMatricesError:
            run.turn = "aal-tr"
            return conduct(run, resolve("aal-tr"))._replace(extras={"method": "aal-tr"})
    if isinstance(method.options, FamilyOptions):
        return _with_restarts(run, method.runner, method.options)
    return method.runner(run, method.options)  # A peer has its own loop.


def _with_restarts(run: Run, family: Callable[[Run, Any], Family], options: Any) -> Outcome:
    dead_ends: list[Outcome] = []
    while True:
        attempt = Attempt(run, family(run, options), options)
        outcome = attempt.finish()
        if not (attempt.watch.astray or outcome.status == Status.infeasible):
            if not dead_ends:
                return outcome
            return outcome._replace(
                reason=f"It restarted from x0 with μ = {options.initial_penalty:.0e}."
            )
        dead_ends.append(outcome)
        if (
            options.paper
            or not options.restarts
            or _agree(dead_ends)
            or not run.rules.fire(Restart)
        ):
            least = min(dead_ends, key=partial(_rank, run))
            return honest_about_feasibility(run, least._replace(extras=outcome.extras))
        penalty = max(Restart.cut * options.initial_penalty, Iterate.least_penalty)
        options = replace(options, initial_penalty=penalty, restarts=options.restarts - 1)


def honest_about_feasibility(run: Run, outcome: Outcome) -> Outcome:
    """A problem is not infeasible if one of the iterates was feasible."""
    if outcome.status != Status.infeasible or not run.ever_feasible:
        return outcome
    reason = "An earlier iterate was feasible, but the violation cannot be lowered from here."
    return outcome._replace(status=Status.stalled, reason=reason)


def _agree(outcomes: list[Outcome]) -> bool:
    return sum(outcome.status == Status.infeasible for outcome in outcomes) >= 2


def _take_turns(run: Run, options: AutoOptions) -> Outcome:
    run.turn = "barrier-al"
    first = Attempt(run, Barrier(run, options), options)
    turn = _ITERATIONS_OF_A_TURN if options.fallback else run.max_iter
    tried = [("barrier-al", _within(run, turn, first.finish))]

    def settled() -> bool:
        agreed = _agree([outcome for _, outcome in tried]) and not run.ever_feasible
        over = (
            not options.fallback
            or run.at_noise_level(run.record.best)
            or run.limit_reached() is not None
        )
        return tried[-1][1].status in _FINAL or agreed or over

    for rule, name, changes in _later_turns(run, options):
        if settled():
            break
        if run.rules.fire(rule):
            run.turn, run.y0, later = name, None, partial(conduct, run, resolve(name, changes))
            tried.append((name, _within(run, turn, later)))
    if tried[0][1].status == Status.iteration_limit and not settled():
        run.turn = "barrier-al"
        tried.append(("barrier-al", _within(run, run.max_iter, first.finish)))
    name, outcome = _best(run, tried)
    if len(tried) > 1:
        story = "; ".join(f"{method}: {end.status.name}" for method, end in tried)
        outcome = outcome._replace(reason=f"{outcome.reason} Methods in turn: {story}.".lstrip())
    return honest_about_feasibility(run, outcome._replace(extras={"method": name}))


def _later_turns(run: Run, options: AutoOptions) -> Iterator[tuple[type[Rule], str, Any]]:
    """The rule that calls for each, the method's name, and its other options."""
    shared = {"factorization": options.factorization}
    cold = shared | {"steering": options.steering, "initial_penalty": options.initial_penalty}
    if run.y0 is not None:
        yield ColdStart, "barrier-al", cold
    if run.gate.xl.size + run.gate.cl.size <= SecondOpinion.largest_size:
        yield SecondOpinion, "aal-ls", shared | {"restarts": 1}
    for penalty in LighterPenalty.penalties:
        yield LighterPenalty, f"barrier-al?initial_penalty={penalty}", cold


def _within(run: Run, iterations: int, solver: Callable[[], Outcome]) -> Outcome:
    limit = run.max_iter
    run.max_iter = min(limit, run.iterations + iterations)
    try:
        return honest_about_feasibility(run, solver())
    finally:
        run.max_iter = limit


def _rank(run: Run, outcome: Outcome) -> tuple[bool, float]:
    """A verdict outranks an unfinished attempt."""
    return outcome.status != Status.infeasible or run.ever_feasible, run.judge.violation(
        outcome.point
    )


def _best(run: Run, tried: list[tuple[str, Outcome]]) -> tuple[str, Outcome]:
    if tried[-1][1].status in _FINAL:
        return tried[-1]
    name, outcome = min(tried, key=lambda turn: _rank(run, turn[1]))
    if outcome.status != Status.infeasible or run.ever_feasible:
        outcome = outcome._replace(status=run.limit_reached() or Status.stalled)
    return name, outcome
