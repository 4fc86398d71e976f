"""The steering iteration, on the problem in the form that its setting asks for."""

from ..._forms.scaling import scaled
from ..._forms.slacks import WithSlacks
from ..bound_constrained.loop import LARGEST_GRADIENT, default_form, iterate_to_verdict
from ..run import Outcome, Run
from .iteration import Iteration
from .options import SteeringOptions


def solve_by_steering(run: Run, options: SteeringOptions) -> Outcome:
    if options.paper:
        model = scaled(WithSlacks(run.begin(run.x0)), LARGEST_GRADIENT)
    else:
        model = default_form(run)
    return iterate_to_verdict(run, model, options, lambda start: Iteration(start, options, run.tol))
