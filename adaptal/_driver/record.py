"""The best points of an attempt so far, and which of them it returns."""

from .._core.result import Status
from .._forms.model import Point
from .._methods.contract import Offer, Step


class Record:
    def __init__(self, best_point: bool, objective_unit: float, tol: float) -> None:
        self._best_point, self._unit, self._tol = best_point, objective_unit, tol
        self._solution: Step | None = None
        self._reserve: Step | None = None
        self.best: Step | None = None
        """The feasible iterate with the least objective."""

    def add(self, step: Step, feasible: bool, passed: bool) -> None:
        if feasible and (self.best is None or step.point.f <= self.best.point.f):
            self.best = step
        if passed and step.offer == Offer.reserve:
            self._reserve = step
        elif passed and step.offer >= Offer.aside and not self._beats(self._solution, step):
            self._solution = step

    def _beats(self, step: Step | None, other: Step) -> bool:
        """By more than a violation within the tolerance would explain."""
        margin = self._tol**0.5 * max(self._unit, abs(other.point.f))
        return self._best_point and step is not None and step.point.f < other.point.f - margin

    def choice(self, cause: Status, last: Step, start: Point) -> tuple[Status, Step, str]:
        """The status, the step to return, and a sentence if that is an earlier one."""
        if cause in (Status.stopped, Status.unbounded):
            return cause, last, ""
        kept, best = self._solution or self._reserve, self.best
        if kept is not None and cause == Status.optimal:
            return cause, kept, ""
        if kept is not None and not self._beats(best, kept):
            return Status.optimal, kept, "This solution was kept from an earlier iteration."
        at_limit = cause in (Status.iteration_limit, Status.time_limit)
        if not self._best_point or best is None or (at_limit and best.point is start):
            return cause, last, ""
        return cause if at_limit else Status.stalled, best, "This is the best feasible point seen."
