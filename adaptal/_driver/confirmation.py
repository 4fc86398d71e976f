"""A second look at a verdict that rests on finite differences."""

from .._core.matrices import Vector
from .._core.result import Status
from .._core.rules import Rule
from .._forms.model import NotFiniteError, Point
from .._methods.contract import Outcome
from .._methods.registry import Method
from .._problem.approximation import ApproximatedFunctions
from .._verdict.judge import stationarity
from .run import Run
from .turns import conduct


class SecondLook(Rule):
    """A solution must hold under differences of a higher order, or the method goes on with them."""


def solve_and_confirm(run: Run, method: Method) -> Outcome:
    outcome, functions = conduct(run, method), run.gate.functions
    if not (isinstance(functions, ApproximatedFunctions) and functions.differenced):
        return outcome
    if outcome.status != Status.optimal or not run.rules.fire(SecondLook):
        return outcome
    rough, y = outcome.model.to_original(outcome.point, outcome.y)
    point = Point(rough.x, rough.f, rough.c)
    functions.sharpen()
    try:
        run.gate.differentiate(point)
    except NotFiniteError:
        return outcome
    if _passes(run, point, y) or not _passes(run, rough, y):
        outcome = outcome._replace(model=run.gate, point=point, y=y)
    else:
        run.x0, run.y0 = point.x, y
        outcome = conduct(run, method)
        point, y = outcome.model.to_original(outcome.point, outcome.y)
    scale = max(1.0, abs(point.gradient).max(), abs(y).max(initial=0.0))
    floor = functions.rounding_error(y) / scale
    if outcome.status != Status.optimal or floor <= run.tol:
        return outcome
    reason = (
        f"Rounding in the finite differences hides a stationarity below {floor:.0e}: "
        "give derivatives, drop large constant terms, or raise tol."
    )
    return outcome._replace(status=Status.stalled, reason=reason)


def _passes(run: Run, point: Point, y: Vector) -> bool:
    if run.test is not None:
        return run.test.optimal(point, y)
    return stationarity(run.gate, point, y) <= run.tol
