"""When a method goes on from a point that the judge passes, and for how long."""

import math

from .._core.matrices import Vector
from .._core.vectors import largest
from .._forms.model import Point
from .._methods.contract import Step
from .._verdict.curvature_terms import curvature_terms
from .._verdict.monitor import Estimate
from .._verdict.scaled_test import MARGIN
from .record import CLEAR
from .run import Run

# A method has so many steps to improve on a solution that is in doubt.
_STEPS = 20


class Patience:
    """The judge's scales are estimates. A few more steps show what they may have hidden."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.solution: Step | None = None
        """The latest one that is in doubt."""
        self._f = math.inf
        self._until = math.inf
        self.may_fall = False
        """Whether its f could still fall by a clear share of itself, to first order."""

    @property
    def exhausted(self) -> bool:
        return self._run.iterations >= self._until

    def observe(self, point: Point, feasible: bool) -> None:
        """A clear fall of f has shown the doubt to be right."""
        if self.solution is not None and feasible and point.f < self._f - CLEAR * abs(self._f):
            self.solution, self._until = None, math.inf

    def doubts(self, step: Step, point: Point, y: Vector, estimate: Estimate) -> bool:
        """For a step that the judge has passed. If it is in doubt, it is kept."""
        self.may_fall = self._may_fall(point, y, estimate.scaled.relative_gain)
        if not self.may_fall and self._run.monitor.has_margin(point, y, estimate):
            return False
        if self.solution is None:
            self._f, self._until = point.f, self._run.iterations + _STEPS
        self.solution = step
        return True

    def _may_fall(self, point: Point, y: Vector, gain: float) -> bool:
        """In the magnitudes of x and f themselves, which no estimate can inflate."""
        run = self._run
        if gain <= CLEAR * abs(point.f) or run.is_as_zero(point.f):
            return False
        # Where the least f is 0 any gain is a large share of it, however accurate x is.
        return gain > MARGIN * run.tol * largest(point.x * curvature_terms(run.gate, point, y))
