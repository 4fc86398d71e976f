"""The turns of `auto`. Each starts from x0."""

from collections.abc import Iterator
from typing import Any

from .._core.rules import Rule
from .._core.status import Status
from .._methods.barrier.newton import NeedsMatricesError
from .._methods.barrier.options import AutoOptions
from .._methods.contract import Outcome
from .._methods.options import FamilyOptions
from .._methods.registry import Method, resolve
from .restarts import Turn, agree, rank
from .run import Run

_FINAL = (Status.optimal, Status.unbounded, Status.stopped)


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


def conduct(run: Run, method: Method) -> Outcome:
    if not isinstance(method.options, FamilyOptions):
        return method.runner(run, method.options)  # A peer has its own loop.
    if not isinstance(method.options, AutoOptions):
        return Turn(run, method).go_on()
    try:
        return _take_turns(run, method, method.options)
    except NeedsMatricesError:
        return Turn(run, resolve("aal-tr"), "aal-tr").go_on()


def _take_turns(run: Run, method: Method, options: AutoOptions) -> Outcome:
    x0, frame = run.x0, run.frame
    first, tried = Turn(run, method, "barrier-al"), []
    if not options.fallback:
        return first.go_on()
    patience = max(GiveWay.idle_steps, x0.size + run.gate.cl.size)
    limits = (GiveWay.steps, patience) if run.rules.allow(GiveWay) else ()

    def settles(outcome: Outcome) -> bool:
        tried.append(outcome)
        over = run.limit_reached() is not None or run.noisy
        if outcome.status == Status.iteration_limit and not over:
            run.rules.fire(GiveWay)
        return outcome.status in _FINAL or (agree(tried) and not run.ever_feasible) or over

    if not settles(first.go_on(*limits)):
        for rule, name, changes in _later_turns(run, options):
            if run.rules.fire(rule):
                run.x0, run.y0, run.frame = x0, None, frame
                run.gate.forget()
                if settles(Turn(run, resolve(name, changes), name).go_on(*limits[:1])):
                    break
        else:
            if tried[0].status == Status.iteration_limit:
                settles(first.go_on())
    outcome = tried[-1]
    if len(tried) == 1:
        return outcome
    if outcome.status not in _FINAL:
        outcome = min(tried, key=lambda end: rank(run, end))
        if outcome.status != Status.infeasible or run.ever_feasible:
            outcome = outcome._replace(status=run.limit_reached() or Status.stalled)
    story = "; ".join(f"{end.extras['method']}: {end.status.name}" for end in tried)
    return outcome._replace(reason=f"{outcome.reason} Methods in turn: {story}.".lstrip())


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
