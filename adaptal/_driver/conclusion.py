"""From the outcomes of all attempts to the status of the solve, and the point that goes with it."""

from collections.abc import Sequence
from dataclasses import replace

from .._core.names import abridged
from .._core.status import Status
from .._methods.contract import Outcome
from .attempt import Trial
from .fallbacks import USERS_UNITS_TURN
from .follow_ups import BetterPoint
from .retries import Restart, infeasible_ends, this_search
from .run import Run


def conclusion(run: Run, trials: Sequence[Trial]) -> Outcome:
    last = trials[-1]
    if last.attempt.is_external:
        return last.outcome
    if last.status in (Status.stopped, Status.unbounded):
        outcome = last.outcome
    elif last.status == Status.optimal or last.attempt.rule is BetterPoint:
        outcome = _lowest_solution(run, trials)
    elif (limit := run.limit_reached()) is not None:
        outcome = _best_point(run, last, limit)
    else:
        outcome = _least_infeasible(run, trials) or _without_verdict(run, trials)
    if last.attempt.rule is Restart and not outcome.reason and outcome.status != Status.infeasible:
        penalty = last.attempt.options.initial_penalty
        outcome = outcome._replace(reason=f"It restarted from x0 with μ = {penalty:.0e}.")
    return _with_sentence(outcome, _story(trials))


def _lowest_solution(run: Run, trials: Sequence[Trial]) -> Outcome:
    """A local solution stands if a better point led to none, but not a plateau or a step uphill."""
    solved = [trial for trial in trials if trial.status == Status.optimal]
    lowest, last = min(solved, key=lambda trial: trial.outcome.point.f), trials[-1]
    solution = lowest.outcome
    solution = solution._replace(extras={**last.outcome.extras, **_method_of(solution)})
    solution = _with_sentence(solution, _caution(run, lowest))
    followed_up = any(trial.attempt.rule is BetterPoint for trial in trials)
    if not followed_up or (better := run.better_than(solution)) is None:
        return solution
    sign, f = run.gate.sign, solution.point.f
    above_start = run.is_clearly_below(run.start.f, f) and run.judge.is_feasible(run.start)
    if not (lowest.flat or above_start):
        sentence = f"A feasible point with f = {sign * better.point.f:.6g} led to no solution."
        return _with_sentence(solution, sentence)
    reason = f"The only stationary point found has f = {sign * f:.6g}, which is worse."
    unsettled = replace(last, outcome=last.outcome._replace(reason=reason))
    return _best_point(run, unsettled, run.limit_reached() or Status.stalled)


def _caution(run: Run, trial: Trial) -> str:
    if trial.may_fall:
        return (
            "To first order f could still fall by a large share of itself. "
            "If it is small only by its units, give x_scale."
        )
    if not trial.flat:
        return ""
    names = abridged([run.gate.problem._name("x", index) for index in trial.flat], most=10)
    return f"Near this point f does not depend on these variables, as on a plateau: {names}."


def _least_infeasible(run: Run, trials: Sequence[Trial]) -> Outcome | None:
    """None unless an attempt ended where the violation is stationary, and none was feasible."""
    if run.ever_feasible or not (ends := infeasible_ends(trials)):
        return None
    least = min((end.outcome for end in ends), key=lambda end: run.monitor.violation(end.point))
    # A point that only misses `feasibility_tol` shows the limits of rounding, not a conflict.
    within_tol = run.judge.residuals(least.point, least.y).violation <= run.tol
    if within_tol and not trials[-1].attempt.options.paper:
        return None
    return least._replace(extras={**trials[-1].outcome.extras, **_method_of(least)})


def _without_verdict(run: Run, trials: Sequence[Trial]) -> Outcome:
    last = trials[-1]
    # A method may have a limit of its own, on its outer iterations.
    at_own_limit = last.status == Status.iteration_limit and not last.is_paused
    outcome = last.outcome
    if last.status == Status.infeasible:
        reason = "An earlier iterate was feasible, but the violation cannot be lowered from here."
        outcome = outcome._replace(reason=reason if run.ever_feasible else "")
    elif not outcome.reason:
        unstarted = (trial.outcome.reason for trial in trials if trial.loop is None)
        outcome = outcome._replace(reason=next(unstarted, ""))
    status = Status.iteration_limit if at_own_limit else Status.stalled
    return _best_point(run, replace(last, outcome=outcome), status)


def _best_point(run: Run, last: Trial, status: Status) -> Outcome:
    """The best point seen; the last one, for a method that is to return that."""
    outcome = last.outcome._replace(status=status)
    best, options = run.record.best, last.attempt.options
    if best is None or best.point is outcome.point or not options.best_point:
        return outcome
    if options.paper and best.violation:
        return outcome
    # In scales that are taken at the point itself, a violation may show after all.
    feasible = not best.violation and run.judge.is_feasible(best.point)
    kind = "least violated" if best.violation else "best feasible" if feasible else "best"
    extras = {**outcome.extras, **({"method": best.method} if best.method else {})}
    outcome = outcome._replace(point=best.point, y=best.y, penalty=best.penalty, extras=extras)
    return _with_sentence(outcome, f"This is the {kind} point seen.")


def _story(trials: Sequence[Trial]) -> str:
    """How each turn of the last search ended, if there were several."""
    ends = {trial.attempt.turn: trial for trial in this_search(trials) if trial.attempt.name}
    if len(ends) < 2:
        return ""
    told = "; ".join(f"{_label(end)}: {end.status.name}" for end in ends.values())
    return f"Methods in turn: {told}."


def _label(trial: Trial) -> str:
    in_users_units = trial.attempt.turn == USERS_UNITS_TURN
    return trial.attempt.name + (" in the problem's own units" if in_users_units else "")


def _method_of(outcome: Outcome) -> dict[str, str]:
    return {"method": outcome.extras["method"]} if "method" in outcome.extras else {}


def _with_sentence(outcome: Outcome, sentence: str) -> Outcome:
    return outcome._replace(reason=f"{outcome.reason} {sentence}".strip())
