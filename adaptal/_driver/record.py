"""The best points of a solve so far."""

import math
from typing import NamedTuple

from .._core.matrices import Vector
from .._forms.model import Point
from .._verdict.judge import Judge


class Seen(NamedTuple):
    """An iterate in the user's terms."""

    point: Point
    y: Vector
    penalty: float
    method: str
    violation: float
    """0 if it is feasible."""
    stationarity: float
    merit: float
    """f, plus what its violations within the tolerance are worth."""


class Record:
    def __init__(self) -> None:
        self.best: Seen | None = None
        """The feasible iterate with the least objective, or else the least violated."""
        self.least_objective = math.inf
        """Of the feasible iterates."""

    def add(self, seen: Seen, judge: Judge, tol: float) -> None:
        """Among feasible points whose objectives are alike to `tol`, the more stationary wins."""
        best = self.best
        if not seen.violation:
            self.least_objective = min(self.least_objective, seen.point.f)
        if best is None or seen.violation or best.violation:
            self.best = seen if best is None or seen.violation <= best.violation else best
            return
        margin = tol * judge.objective_size(seen.point.f)
        if seen.stationarity > best.stationarity:
            better = seen.merit < best.merit - margin
        elif not (better := seen.merit <= best.merit + margin):
            # Better multipliers may show that it was its violations which made that point good.
            better = seen.merit <= best.point.f + judge.ruler.slopes(best.point, seen.y).cost
        self.best = seen if better else best
