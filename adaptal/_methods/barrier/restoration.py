"""When no step is acceptable: minimize ‖c‖² alone, by the same Newton steps, until one may be."""

from collections.abc import Generator
from contextlib import suppress

import numpy as np

from ..._core.matrices import transpose_times
from ..._core.rules import Rules
from ..._core.vectors import largest
from ..._forms.model import NotFiniteError, Point
from ..._steps.interior import pushed_inside
from ..contract import Finding, Step
from .filter_search import FilterSearch
from .newton import Newton
from .subproblem import FeasibilitySubproblem, Iterate, Subproblem


class Restoration:
    share = 0.5  # Of the violation, at which it ends.
    weight = 1e3  # The size of the first multipliers, c/σ: feasibility against the barrier.
    least_barrier, margin = 1e-30, 1e-4

    def __init__(self, left: Subproblem, start: Iterate, newton: Newton, rules: Rules) -> None:
        point, violation = start.point, largest(start.point.c)
        self._model, self._newton, self._y = left.model, newton, start.y
        self._subproblem = FeasibilitySubproblem(
            left.model,
            estimate=np.zeros(point.c.size),
            penalty=violation / self.weight,
            barrier=max(left.barrier, violation),
            anchor=point.x,
            stiffness=1 / np.maximum(1.0, abs(point.x)) ** 2,
        )
        duals = np.minimum(start.duals[0], self.weight), np.minimum(start.duals[1], self.weight)
        self._iterate = Iterate(point, point.c / self._subproblem.penalty, duals)
        self._search = FilterSearch(self._subproblem, newton, point, rules)

    def lower_violation(
        self, share: float, tol: float
    ) -> Generator[Step, Finding, tuple[Point, Step | None]]:
        """A point with at most this share of ‖c‖₁; or where that failed, and the last step."""
        goal = share * abs(self._iterate.point.c).sum()
        while True:
            moved, point = self._advance(), self._iterate.point
            reached, columns = abs(point.c).sum() <= goal, self._search.columns(0, restoring=1)
            step = Step(point, self._y, columns, cornered=not reached and self._stationary(tol))
            finding = yield step
            if reached or (finding.feasible and not moved):
                return point, None
            if step.cornered and not finding.feasible:
                inside = finding.neighbour and self._inside(finding.neighbour)
                return (point, step) if inside is None else (inside, None)
            if not moved:
                return point, step

    def _advance(self) -> bool:
        """One Newton step. False if there is none to take."""
        subproblem, search, iterate = self._subproblem, self._search, self._iterate
        if search.negligible or subproblem.solved(iterate, subproblem.errors(iterate)):
            subproblem.barrier = subproblem.lowered_barrier()
            search.reset()
        if subproblem.barrier < self.least_barrier:
            return False
        now = subproblem.standing(iterate.point, iterate.y)
        hessian = self._newton.hessian(self._model, iterate.point, iterate.y, 0.0)
        direction = self._newton.direction(subproblem, iterate, hessian, now.residual)
        if direction is None:
            return False
        taken = search.step(iterate, now, direction)
        if taken is None:
            # r = c is always feasible; a failure from there leaves only a lower β to try.
            search.reset()
            search.negligible = now.infeasibility <= 1e-10 * largest(iterate.point.c)
            taken = Iterate(iterate.point, iterate.point.c / subproblem.penalty, iterate.duals)
        self._iterate = taken
        return True

    def _stationary(self, tol: float) -> bool:
        """Whether no move within the bounds, of the size of x, lowers ‖c‖ to first order."""
        point, (lower, upper) = self._iterate.point, self._subproblem.bounds
        violation = largest(point.c)
        slope = transpose_times(point.jacobian, point.c / violation)
        distance = np.where(slope > 0, point.x - lower, upper - point.x)
        gain = abs(slope) * np.minimum(distance, np.maximum(1.0, abs(point.x)))
        return largest(gain) <= min(100 * tol, 1e-4) * min(1.0, violation)

    def _inside(self, neighbour: Point) -> Point | None:
        """The neighbour, off its bounds, if it is still less violated there."""
        model, point = self._model, self._iterate.point
        with suppress(NotFiniteError):
            inside = model.completed(pushed_inside(neighbour.x, model.xl, model.xu, self.margin))
            return inside if inside.c @ inside.c < point.c @ point.c else None
        return None
