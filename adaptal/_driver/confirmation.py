"""Second looks at how an attempt ended, which take no iteration."""

from dataclasses import replace

import numpy as np

from .._core.rules import Rule
from .._core.status import Status
from .._forms.model import NotFiniteError, Point
from .._problem.approximation import ApproximatedFunctions
from .._steps.escape import Probe
from .._steps.plateau import LeavePlateau, flat_variables, lowest_on_the_way
from .._verdict.gauss_newton import gauss_newton_points
from .._verdict.multipliers import fitted_multipliers
from .attempt import Trial
from .run import Run
from .watch import RefitMultipliers


class SecondLook(Rule):
    """A solution must hold under differences of a higher order, or the method goes on with them."""


def confirmed(run: Run, trial: Trial) -> Trial:
    if trial.attempt.is_safeguarded and trial.status == Status.stalled:
        trial = _with_solution_found_after_all(run, trial)
    if trial.attempt.is_safeguarded and trial.status == Status.infeasible:
        trial = _with_feasible_point_nearby(run, trial)
    functions = run.gate.functions
    if run.gate.differenced and isinstance(functions, ApproximatedFunctions):
        trial = _with_sharper_differences(run, trial, functions)
    if trial.attempt.is_safeguarded and trial.status == Status.optimal:
        trial = _with_look_behind_plateau(run, trial)
    return trial


def _with_solution_found_after_all(run: Run, trial: Trial) -> Trial:
    """The judge may pass the best point, though the method had asked for more."""
    outcome, best = trial.outcome, run.record.best
    if best is None or best.violation:
        return trial
    pairs = [(outcome.point, outcome.y)]
    if trial.attempt.options.best_point and best.point is not outcome.point:
        pairs.insert(0, (best.point, best.y))
    for point, y in pairs:
        if not run.judge.is_feasible(point):
            continue
        if not run.judge.passes(point, y) and run.rules.fire(RefitMultipliers):
            y = fitted_multipliers(run.gate, point, run.judge.scaled_test(point).sizes.x)
        if run.judge.passes(point, y):
            solution = outcome._replace(status=Status.optimal, point=point, y=y, convex=False)
            return replace(trial, outcome=solution._replace(reason=""))
    return trial


def _with_feasible_point_nearby(run: Run, trial: Trial) -> Trial:
    """The violation may look stationary only because of the weights that the rows were given."""
    if run.ever_feasible or not run.rules.allow(Probe):
        return trial
    end = trial.outcome.point
    scales = np.maximum(
        run.monitor.rescale_at(end).sizes.x, abs(end.x) * (run.gate.xl < run.gate.xu)
    )
    for point in gauss_newton_points(run.gate, end.x, scales, Probe.gauss_newton_steps):
        if run.monitor.is_feasible(point) and run.judge.is_feasible(point):
            run.rules.fire(Probe)
            run.note(point, np.zeros(point.c.size), trial.outcome.penalty)
            return replace(trial, feasible_point=point)
    return trial


def _with_sharper_differences(run: Run, trial: Trial, functions: ApproximatedFunctions) -> Trial:
    outcome, judge = trial.outcome, run.judge
    noisy = trial.status == Status.stalled and trial.noisy
    if not (trial.status == Status.optimal or noisy) or not run.rules.fire(SecondLook):
        return trial
    passed, first_look = judge.passes(outcome.point, outcome.y), not functions.sharpened
    point = Point(outcome.point.x, outcome.point.f, outcome.point.c)
    if first_look:
        functions.sharpen()
    try:
        run.gate.differentiate(point)
    except NotFiniteError:
        return trial
    outcome = outcome._replace(point=point)
    if judge.passes(point, outcome.y):
        outcome = outcome._replace(status=Status.optimal)
    elif passed or noisy:
        outcome = outcome._replace(status=Status.stalled)
        if first_look:
            return replace(trial, outcome=outcome, refuted=True)
    floor = run.monitor.effect(point, outcome.y, functions.rounding_errors(outcome.y))
    if floor <= run.tol:
        return replace(trial, outcome=outcome)
    reason = (
        f"Rounding in the finite differences hides a stationarity below {floor:.0e}: "
        "give derivatives, drop large constant terms, or raise tol."
    )
    return replace(
        trial, outcome=outcome._replace(status=Status.stalled, reason=reason), noisy=True
    )


def _with_look_behind_plateau(run: Run, trial: Trial) -> Trial:
    """A lower point that is found goes into the record, and is then followed up as any other."""
    outcome = trial.outcome
    if not run.rules.allow(LeavePlateau):
        return trial
    scales = run.judge.scaled_test(outcome.point).sizes.x
    if not (flat := flat_variables(run.gate, outcome.point, run.start, scales)).any():
        return trial
    lower = lowest_on_the_way(run.gate, outcome.point, run.start, flat)
    if lower is not None and run.is_clearly_below(lower.f, outcome.point.f):
        run.rules.fire(LeavePlateau)
        run.note(lower, outcome.y, outcome.penalty)
    return replace(trial, flat=tuple(flat.nonzero()[0].tolist()))
