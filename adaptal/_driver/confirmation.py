"""Second looks at how a family ended: at a solution, and at an end without a verdict."""

from dataclasses import replace

import numpy as np

from .._core.rules import Rule
from .._core.status import Status
from .._forms.model import NotFiniteError, Point
from .._methods.bound_constrained.options import BoundConstrainedOptions
from .._methods.contract import Outcome
from .._methods.options import FamilyOptions
from .._methods.registry import Method, resolve
from .._problem.approximation import ApproximatedFunctions
from .._steps.saddle import LeaveSaddle, lower_neighbour
from .._verdict.multipliers import fitted_multipliers
from .run import Run
from .turns import conduct
from .watch import RefitMultipliers

_UNDECIDED = (Status.stalled, Status.iteration_limit, Status.time_limit)


class SecondLook(Rule):
    """A solution must hold under differences of a higher order, or the method goes on with them."""


def solve_and_confirm(run: Run, method: Method) -> Outcome:
    outcome, options = _settled(run, method), method.options
    functions = run.gate.functions
    if isinstance(functions, ApproximatedFunctions) and functions.differenced:
        return _with_sharper_differences(run, method, outcome, functions)
    if isinstance(options, FamilyOptions) and not options.paper and run.gate.has_hessian:
        return _without_saddles(run, method, outcome)
    return outcome


def _settled(run: Run, method: Method) -> Outcome:
    """Without a verdict, the best point is returned; it may turn out to be a solution."""
    outcome, best, options = conduct(run, method), run.record.best, method.options
    if outcome.status not in _UNDECIDED or best is None or not isinstance(options, FamilyOptions):
        return outcome
    if options.paper and best.violation:
        return outcome
    if options.best_point and best.point is not outcome.point:
        # In sizes that are taken at the point itself, a violation may show after all.
        feasible = not best.violation and run.judge.final(best.point, best.y).violation <= run.tol
        kind = "least violated" if best.violation else "best feasible" if feasible else "best"
        note = f"This is the {kind} point seen."
        extras = {**outcome.extras, **({"method": best.method} if best.method else {})}
        outcome = Outcome(outcome.status, *best[:3], f"{outcome.reason} {note}".lstrip(), extras)
    refittable = outcome.status == Status.stalled and not (options.paper or best.violation)
    if refittable and run.rules.fire(RefitMultipliers):
        y = fitted_multipliers(run.gate, outcome.point, run.judge.sizes.x)
        if run.judge.is_safe(outcome.point, y):
            return outcome._replace(status=Status.optimal, y=y)
    return outcome


def _without_saddles(run: Run, method: Method, outcome: Outcome) -> Outcome:
    for _ in range(LeaveSaddle.times if run.rules.allow(LeaveSaddle) else 0):
        if outcome.status != Status.optimal or (outcome.convex and not run.odd_start):
            break
        sizes = np.maximum(run.judge.sizes.x, run.horizon.sizes)
        x = lower_neighbour(run.gate, outcome.point, outcome.y, sizes)
        if x is None or not run.rules.fire(LeaveSaddle):
            break
        if (name := outcome.extras.get("method", "")).startswith("aal"):  # It was `auto`'s choice.
            method = resolve(name)
        run.x0, run.y0 = x, None if method.interior else outcome.y
        if isinstance(method.options, BoundConstrainedOptions):  # A light one would lead far away.
            penalty = LeaveSaddle.cut * outcome.penalty
            method = replace(method, options=replace(method.options, initial_penalty=penalty))
        saddle, outcome = outcome, _settled(run, method)
        outcome = outcome._replace(extras={**saddle.extras, **outcome.extras})
        level = saddle.point.f - run.tol**0.5 * run.judge.objective_size(saddle.point.f)
        best, back = run.record.best, outcome.status == Status.optimal and outcome.point.f > level
        if back and best is not None and best.merit < level:
            reason = "It keeps returning to a saddle. This is the best feasible point seen."
            return Outcome(Status.stalled, *best[:3], reason, outcome.extras)
        if outcome.status == Status.optimal and not outcome.point.f < saddle.point.f:
            return saddle
    return outcome


def _with_sharper_differences(
    run: Run, method: Method, outcome: Outcome, functions: ApproximatedFunctions
) -> Outcome:
    noisy = outcome.status == Status.stalled and run.noisy
    if not (outcome.status == Status.optimal or noisy) or not run.rules.fire(SecondLook):
        return outcome
    passed = max(run.judge.final(outcome.point, outcome.y)) <= run.tol
    point = Point(outcome.point.x, outcome.point.f, outcome.point.c)
    functions.sharpen()
    try:
        run.gate.differentiate(point)
    except NotFiniteError:
        return outcome
    if max(run.judge.final(point, outcome.y)) <= run.tol:
        outcome = outcome._replace(status=Status.optimal, point=point)
    elif passed or noisy:
        run.x0, run.y0, run.record.best = point.x, outcome.y, None
        run.gate.start, run.noisy = point, False
        outcome = _settled(run, method)
    else:
        outcome = outcome._replace(point=point)
    floor = run.judge.effect(outcome.point, functions.rounding_errors(outcome.y))
    if outcome.status not in (Status.optimal, Status.stalled) or floor <= run.tol:
        return outcome
    reason = (
        f"Rounding in the finite differences hides a stationarity below {floor:.0e}: "
        "give derivatives, drop large constant terms, or raise tol."
    )
    return outcome._replace(status=Status.stalled, reason=reason)
