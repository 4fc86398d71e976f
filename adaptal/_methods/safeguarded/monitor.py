"""What a solve keeps track of: its counts, the limits and the log, and the best points so far."""

from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from ..._core.matrices import Vector
from ..._core.result import Status
from ..._forms.model import Point
from ..._forms.one_sided import OneSided
from ..run import Run


class Stop(StrEnum):
    """Why the iterations ended, with the general-class paper's code where it has one."""

    kkt = "kkt"  # SC0
    scaled_kkt = "scaled-kkt"
    newton_kkt = "newton-kkt"  # SC1
    subproblem_failures = "subproblem-failures"  # SC2
    outer_limit = "outer-limit"  # SC3
    large_penalty = "large-penalty"  # SC4
    feasibility_attempt = "feasibility-attempt"  # SC5
    time_limit = "time-limit"  # SC9
    infeasible_stationary = "infeasible-stationary"
    iteration_limit = "iteration-limit"
    unbounded = "unbounded"
    stopped = "stopped"


class InterruptError(Exception):
    """Ends the solve from within any of its loops."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Pair(NamedTuple):
    point: Point
    y: Vector


class Monitor:
    def __init__(self, run: Run, model: OneSided, paper: bool, start: Pair, rho: float) -> None:
        self._run, self._model, self._paper = run, model, paper
        self.outer = self.inner = self.newton = 0
        self.rho, self.latest = rho, start
        self.best: Pair | None = None
        """The feasible iterate with the least objective."""

    def check_limits(self) -> None:
        if (status := self._run.limit_reached()) is not None:
            raise InterruptError(status)

    def count_inner(self, point: Point, y: Vector) -> None:
        self.inner += 1
        self._run.iterations += 1
        self.show(Pair(point, y))
        if self._run.test.unbounded(self._model.to_original(point, y)[0]):
            raise InterruptError(Status.unbounded)

    def count_newton(self, point: Point, y: Vector) -> None:
        self.newton += 1
        self._run.iterations += 1
        self.show(Pair(point, y), newton=True)

    def show(self, pair: Pair, newton: bool = False) -> None:
        self.latest = pair
        self._run.test.observe(self._model.to_original(*pair)[0])
        if (self.best is None or pair.point.f <= self.best.point.f) and self.feasible(pair):
            self.best = pair
        columns = {"penalty": 1 / self.rho, "outer": self.outer, "newton": int(newton)}
        if (status := self._run.report(self._model, pair.point, pair.y, **columns)) is not None:
            raise InterruptError(status)

    def feasible(self, pair: Pair) -> bool:
        if self._paper:
            return self._model.original_violation(pair.point) <= self._run.tol
        return self._run.test.feasible(self._model.to_original(*pair)[0])

    def extras(self, stop: Stop) -> dict[str, Any]:
        best = np.nan if self.best is None else self._model.to_original(*self.best)[0].f
        return {
            "outer_iterations": self.outer,
            "inner_iterations": self.inner,
            "newton_iterations": self.newton,
            "stop_reason": stop.value,
            "feasible_found": self.best is not None,
            "best_feasible_fun": self._run.gate.sign * best,
        }
