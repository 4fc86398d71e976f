"""The best points of a solve so far."""

import math
from typing import NamedTuple

from .._core.matrices import Vector
from .._forms.model import Point
from .._verdict.monitor import Monitor

# A change of f by this share of itself is clear, however small f is.
CLEAR = 1e-2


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
        self.largest_magnitude = 0.0
        """Of f, over all iterates."""

    def add(self, seen: Seen, monitor: Monitor, tol: float) -> None:
        """Among feasible points whose objectives are alike to `tol`, the more stationary wins."""
        best = self.best
        self.largest_magnitude = max(self.largest_magnitude, abs(seen.point.f))
        if not seen.violation:
            self.least_objective = min(self.least_objective, seen.point.f)
        if best is None or seen.violation or best.violation:
            self.best = seen if best is None or seen.violation <= best.violation else best
            return
        margin = tol * monitor.objective_size(seen.point.f)
        if seen.point.f * best.point.f > 0:
            margin = min(margin, CLEAR * abs(seen.point.f))
        if seen.stationarity > best.stationarity:
            better = seen.merit < best.merit - margin
        elif not (better := seen.merit <= best.merit + margin):
            # Better multipliers may show that it was its violations which made that point good.
            better = seen.merit <= best.point.f + monitor.cost(best.point, seen.y)
        self.best = seen if better else best
