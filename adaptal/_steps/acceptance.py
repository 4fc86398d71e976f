"""Line search and trust region: how large a step may be, and whether it is taken."""

from typing import Protocol

from .._core.matrices import Vector
from .._core.vectors import largest
from .._forms.model import Point
from .merit import Merit

SUFFICIENT_DECREASE = 1e-4  # η_s
_VERY_SUCCESSFUL = 0.9  # η_vs
_GROW, _SHRINK = 5 / 3, 0.5
_LARGEST_RADIUS = 1e20
_SHORTEST_LENGTH = 2.0**-60


class Acceptance(Protocol):
    convexified: bool
    """Whether steps are measured with q̃ in place of q."""
    size: float
    """δ_k."""

    def radius(self, stationarity: float) -> float:
        """θ for ‖F_FEAS‖₂, or Θ/Γ for ‖F_AL‖₂."""

    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """The next point, or None if the step is rejected. Updates δ_k."""

    def exhausted(self, point: Point) -> bool:
        """After a rejection: would a smaller δ_k be of no use?"""


class LineSearch:
    convexified = True

    def __init__(self) -> None:
        self.size = 1.0

    def radius(self, stationarity: float) -> float:
        """(8) and (11)."""
        return self.size * stationarity

    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """Backtrack until (14) holds."""
        ceiling = merit.value(point) + merit.noise(point)
        trial, length = merit.full_step(point, step, predicted), 1.0
        while not merit.admits(trial, ceiling - SUFFICIENT_DECREASE * length * predicted):
            length *= 0.5  # γ_α
            if length < _SHORTEST_LENGTH:
                trial = None
                break
            trial = merit.trial(point, length, step)
        factor = _GROW if length == 1 else _SHRINK
        self.size = min(max(factor * self.size, 1e-8), _LARGEST_RADIUS)
        return trial

    def exhausted(self, point: Point) -> bool:
        return True


class TrustRegion:
    convexified = False

    def __init__(self) -> None:
        self.size = 1.0

    def radius(self, stationarity: float) -> float:
        return self.size

    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """Accept if ρ = (actual + ν) / (predicted + ν) ≥ η_s."""
        noise = merit.noise(point)
        ceiling, predicted = merit.value(point) + noise, predicted + noise
        trial = merit.full_step(point, step, predicted)
        if trial is None or not merit.admits(trial, ceiling - SUFFICIENT_DECREASE * predicted):
            self.size *= _SHRINK
            return None
        if ceiling - merit.value(trial) >= _VERY_SUCCESSFUL * predicted:
            self.size *= _GROW
        self.size = min(max(self.size, 1e-4), _LARGEST_RADIUS)  # δ_R
        return trial

    def exhausted(self, point: Point) -> bool:
        return self.size < 1e-20 * max(1.0, largest(point.x))
