"""From where a method ended to the fields of the result that the user reads."""

from functools import partial
from typing import Any

import numpy as np

from .._core.names import abridged
from .._core.status import Status
from .._forms.model import Point, excess
from .._methods.contract import Outcome
from .._problem.approximation import ApproximatedFunctions
from .._verdict import ABSOLUTE_RESIDUALS
from .._verdict.absolute import absolute_residuals
from .._verdict.multipliers import rows_in_conflict
from .run import Run

_HEADLINES = {
    Status.optimal: "Found a first-order solution",
    Status.infeasible: "Found no feasible point: the violation cannot be lowered from here",
    Status.unbounded: "The objective improves without limit along feasible points",
    Status.iteration_limit: "Reached the iteration limit",
    Status.time_limit: "Reached the time limit",
    Status.stalled: "Could make no more progress",
    Status.stopped: "Stopped by the callback",
}
_ADVICE = {
    Status.infeasible: "This verdict is local: check the constraints, or try another x0.",
    Status.unbounded: "Check the objective's sense, and look for a missing bound.",
    Status.iteration_limit: "Raise max_iter, or go on from this x and y.",
    Status.time_limit: "Raise time_limit, or go on from this x and y.",
    Status.stalled: "Check the derivatives and the scaling, or try another x0, tol or method.",
}


def result_of(run: Run, method: str, outcome: Outcome) -> dict[str, Any]:
    gate, status = run.gate, outcome.status
    point, y = outcome.point, outcome.y
    residuals = run.judge.residuals(point, y)._asdict()
    success = status == Status.optimal and run.judge.passes(point, y)
    run.monitor.rescale_at(point)
    z = run.monitor.bound_multipliers(point, y)
    absolute = absolute_residuals(gate, point, y, z)
    measured = ", ".join(f"{name} {value:.1e}" for name, value in residuals.items())
    sentences = [f"{_HEADLINES[status]} ({measured}).", outcome.reason]
    if status == Status.optimal and not success:
        sentences[0] = f"Met the method's own test, but not tol by the judge ({measured})."
    if not run.judge.meets_feasibility_tol(point):
        violation = absolute["primal_infeasibility"]
        sentences.append(f"The absolute violation of {violation:.1e} is above feasibility_tol.")
    if status == Status.infeasible:
        sentences.append(_conflict(run, point))
    if isinstance(gate.functions, ApproximatedFunctions) and gate.functions.unknown_columns.any():
        z[gate.functions.unknown_columns] = np.nan
        sentences.append("Differences cannot move a fixed variable, so its multiplier is NaN.")
    sentences.append(_ADVICE.get(status, ""))
    return dict(
        message=" ".join(filter(None, sentences)),
        success=success,
        status=status,
        fun=gate.sign * point.f,
        x=point.x.copy(),
        y=y.copy(),
        z=z,
        **residuals,
        **absolute,
        **{"penalty": outcome.penalty} | _effort(run, method) | dict(outcome.extras),
    )


def failed_start(run: Run, method: str, function: str) -> dict[str, Any]:
    gate = run.gate
    said = getattr(gate.functions, "last_failure", "")
    return dict(
        message=(
            f"The value of {function} is not finite at the starting point. "
            "Start where it is defined, or add bounds that keep x there."
            + f" CasADi said: {said}"
            * bool(said)
        ),
        success=False,
        status=Status.evaluation_error,
        fun=np.nan,
        x=np.clip(run.x0, gate.xl, gate.xu),
        y=np.zeros(gate.cl.size),
        z=np.zeros(gate.xl.size),
        violation=np.inf,
        stationarity=np.inf,
        **dict.fromkeys(ABSOLUTE_RESIDUALS, np.inf),
        penalty=np.nan,
        **_effort(run, method),
    )


def _conflict(run: Run, point: Point) -> str:
    amounts = abs(excess(run.gate, point))
    rows, worst = (
        rows_in_conflict(run.gate, point, run.judge.scaled_test(point).sizes.x),
        amounts.argmax(),
    )
    name = partial(run.gate.problem._name, "c")
    listed = abridged([name(row) for row in rows], most=10)
    conflict = f"Constraints {listed} are in conflict. " * (rows.size > 1)
    return f"{conflict}Constraint {name(int(worst))} is off the most, by {amounts[worst]:.3g}."


def _effort(run: Run, method: str) -> dict[str, object]:
    gate = run.gate
    counts = {"nit": run.iterations, **gate.counts()}
    times = {"time": run.elapsed(), "evaluation_time": gate.evaluation_time}
    return {**counts, **times, "method": method, "rules": " ".join(run.rules.fired)}
