"""Line search and trust region: how large a step may be, and whether it is taken."""

from abc import ABC, abstractmethod

from .._core.matrices import Vector
from .._core.vectors import largest
from .._forms.model import Point
from .merit import Merit


class Acceptance(ABC):
    successful, very_successful = 1e-4, 0.9  # η_s, η_vs
    grow, shrink, largest_size = 5 / 3, 0.5, 1e20
    convexified: bool
    """Whether steps are measured with q̃ in place of q."""
    size = 1.0
    """δ_k."""

    @abstractmethod
    def radius(self, stationarity: float) -> float:
        """θ for ‖F_FEAS‖₂, or Θ/Γ for ‖F_AL‖₂."""

    @abstractmethod
    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """The next point, or None if the step is rejected. Updates δ_k."""

    def exhausted(self, point: Point) -> bool:
        """After a rejection: would a smaller δ_k be of no use?"""
        return True


class LineSearch(Acceptance):
    convexified, least_size, most_cuts = True, 1e-8, 60

    def radius(self, stationarity: float) -> float:
        """(8) and (11)."""
        return self.size * stationarity

    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """Backtrack until (14) holds."""
        ceiling = merit.value(point) + merit.noise(point)
        trial, length = merit.full_step(point, step, predicted), 1.0
        while not merit.admits(trial, ceiling - self.successful * length * predicted):
            length *= 0.5  # γ_α
            if length < 0.5**self.most_cuts:
                trial = None
                break
            trial = merit.trial(point, length, step)
        factor = self.grow if length == 1 else self.shrink
        self.size = min(max(factor * self.size, self.least_size), self.largest_size)
        return trial


class TrustRegion(Acceptance):
    convexified, least_size = False, 1e-4  # δ_R

    def radius(self, stationarity: float) -> float:
        return self.size

    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """Accept if ρ = (actual + ν) / (predicted + ν) ≥ η_s."""
        noise = merit.noise(point)
        ceiling, predicted = merit.value(point) + noise, predicted + noise
        trial = merit.full_step(point, step, predicted)
        if trial is None or not merit.admits(trial, ceiling - self.successful * predicted):
            self.size *= self.shrink
            return None
        if ceiling - merit.value(trial) >= self.very_successful * predicted:
            self.size *= self.grow
        self.size = min(max(self.size, self.least_size), self.largest_size)
        return trial

    def exhausted(self, point: Point) -> bool:
        return self.size < 1e-20 * max(1.0, largest(point.x))
