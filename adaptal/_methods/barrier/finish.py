"""When the barrier method has finished."""

from ..._core.result import Status
from ..._core.vectors import dot
from ..._forms.model import Model
from ..run import Run
from .kernels import Errors
from .subproblem import Iterate

_PATIENCE = 10


class Finish:
    """The stopping test, and an objective that is right to `tol` as well.

    Each product of a bound's distance and multiplier may be small while their sum, the duality
    gap, is not. Where rounding keeps the gap open, an objective that has settled will do.
    """

    def __init__(self, run: Run, model: Model) -> None:
        self._run, self._model, self._test = run, model, run.test
        self._least_objective = model.objective_scale * run.units.objective
        self._settled_since = 0
        self.passed: Iterate | None = None
        """The latest iterate that passed the stopping test."""
        self.feasible = False
        self.gap_allowed = 0.0

    def verdict(self, iterate: Iterate, errors: Errors, held: bool) -> Status | None:
        """`held` says that a huge shift kept the last step short, so that f proves nothing."""
        point, tol = iterate.point, self._run.tol
        original, y = self._model.to_original(point, iterate.y)
        self.feasible = self._test.observe(original) and not self._test.costly(original, y)
        self.gap_allowed = 0.1 * tol * max(abs(point.f), self._least_objective)
        if self.passed is None or abs(self.passed.point.f - point.f) > self.gap_allowed:
            self.passed, self._settled_since = None, self._run.iterations
        self._settled_since += held
        if self.feasible and self._test.optimal(original, y):
            self.passed = iterate
            if errors.gap + abs(dot(iterate.y, point.c)) <= self.gap_allowed:
                return Status.optimal
        if self.passed is not None and self._run.iterations >= self._settled_since + _PATIENCE:
            return Status.optimal
        return Status.unbounded if self._test.unbounded(original) else None
