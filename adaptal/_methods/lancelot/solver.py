"""LANCELOT's iteration, on the problem in the form that its setting asks for."""

from ..._core.result import Status
from ..._forms.slacks import WithSlacks
from ..bound_constrained.iterate import Iterate
from ..bound_constrained.loop import default_form, iterate_to_verdict
from ..run import Outcome, Run
from .iteration import LancelotIteration
from .options import LancelotOptions

# In the words of the safeguarded family, so that a report sets them side by side.
_STOP_REASONS = {Status.optimal: "kkt", Status.infeasible: "infeasible-stationary"}


def solve_by_lancelot(run: Run, options: LancelotOptions) -> Outcome:
    attempts: list[LancelotIteration] = []

    def new_iteration(start: Iterate) -> LancelotIteration:
        attempts.append(LancelotIteration(start, options, run.tol))
        return attempts[-1]

    model = WithSlacks(run.begin(run.x0)) if options.paper else default_form(run)
    outcome = iterate_to_verdict(run, model, options, new_iteration)
    extras = {
        "outer_iterations": sum(attempt.subproblems for attempt in attempts),
        "inner_iterations": run.iterations,
        "newton_iterations": 0,
        "stop_reason": _STOP_REASONS.get(outcome.status, outcome.status.name.replace("_", "-")),
    }
    return outcome._replace(extras=extras)
