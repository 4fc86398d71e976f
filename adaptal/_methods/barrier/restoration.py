"""When no step is acceptable: minimize ‖c‖² alone, by the same Newton steps, until one may be."""

from contextlib import suppress

import numpy as np

from ..._core.matrices import transpose_times
from ..._core.result import Status
from ..._core.vectors import largest
from ..._forms.model import Model, NotFiniteError, Point
from ..._steps.escape import less_violated_neighbour
from ..run import Run
from .filter_search import FilterSearch
from .newton import Newton
from .start import pushed_inside
from .subproblem import FeasibilitySubproblem, Iterate

# The size of the first multipliers, c/σ: the weight of feasibility against the barrier.
_WEIGHT = 1e3
_LEAST_BARRIER = 1e-30


class Restoration:
    def __init__(self, model: Model, start: Iterate, barrier: float, newton: Newton) -> None:
        point, violation = start.point, largest(start.point.c)
        self._model, self._newton, self._y = model, newton, start.y
        self._subproblem = FeasibilitySubproblem(
            model,
            estimate=np.zeros(point.c.size),
            penalty=violation / _WEIGHT,
            barrier=max(barrier, violation),
            anchor=point.x,
            stiffness=1 / np.maximum(1.0, abs(point.x)) ** 2,
        )
        duals = np.minimum(start.duals[0], _WEIGHT), np.minimum(start.duals[1], _WEIGHT)
        self._iterate = Iterate(point, point.c / self._subproblem.penalty, duals)
        self._search = FilterSearch(self._subproblem, newton, float(abs(point.c).sum()))

    def lower_violation(self, run: Run, share: float) -> tuple[Point, Status | None]:
        """A point with at most this share of ‖c‖₁; or where that failed, and why."""
        goal = share * abs(self._iterate.point.c).sum()
        while True:
            moved, point = self._advance(), self._iterate.point
            run.iterations += 1
            status = self._search.report(run, point, self._y, steering_cuts=0, restoring=1)
            feasible = run.test.observe(self._model.to_original(point, self._y)[0])
            if status is not None or abs(point.c).sum() <= goal or (feasible and not moved):
                return point, status
            if not feasible and self._stationary(run.tol):
                neighbour = self._neighbour()
                return (point, Status.infeasible) if neighbour is None else (neighbour, None)
            if (status := run.limit_reached() if moved else Status.stalled) is not None:
                return point, status

    def _advance(self) -> bool:
        """One Newton step. False if there is none to take."""
        subproblem, search, iterate = self._subproblem, self._search, self._iterate
        if search.negligible or subproblem.solved(iterate, subproblem.errors(iterate)):
            subproblem.barrier = subproblem.lowered_barrier()
            search.reset()
        if subproblem.barrier < _LEAST_BARRIER:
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

    def _neighbour(self) -> Point | None:
        """A clearly less violated interior point, if the stationary one is not a minimum."""
        model, point = self._model, self._iterate.point
        neighbour = less_violated_neighbour(model, point)
        if neighbour is not None:
            with suppress(NotFiniteError):
                inside = model.evaluate(pushed_inside(neighbour.x, model.xl, model.xu, 1e-4))
                model.differentiate(inside)
                return inside if inside.c @ inside.c < point.c @ point.c else None
        return None
