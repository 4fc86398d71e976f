"""The best points of a solve so far."""

import math
from typing import NamedTuple

from .._core.matrices import Vector
from .._forms.model import Point


class Seen(NamedTuple):
    """An iterate in the user's terms."""

    point: Point
    y: Vector
    penalty: float
    method: str
    violation: float
    """0 if it is feasible."""
    stationarity: float


class Record:
    def __init__(self) -> None:
        self.best: Seen | None = None
        """The feasible iterate with the least objective, or else the least violated."""
        self.least_objective = math.inf
        """Of the feasible iterates."""

    def add(self, seen: Seen, margin: float) -> None:
        """Objectives within `margin` of the least are alike, and the more stationary point wins."""
        best, f = self.best, seen.point.f
        if not seen.violation:
            self.least_objective = min(self.least_objective, f)
        if best is None or seen.violation or best.violation:
            better = best is None or seen.violation <= best.violation
        else:
            level = self.least_objective + margin
            better = f <= level and (best.point.f > level or seen.stationarity <= best.stationarity)
        self.best = seen if better else best
