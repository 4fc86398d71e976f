"""Line search and trust region: how large a step may be, and whether it is taken."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from .._core.matrices import Vector
from .._core.rules import Rule, Rules
from .._core.vectors import largest
from .._forms.model import Point
from .merit import Merit


class WideRegion(Rule):
    """‖F_AL‖ shrinks with μ, and so would a radius that follows it, whatever the model is worth."""

    least_stationarity, grow = 1.0, 4.0  # The second is for a very successful step to the boundary.


class SalvageStep(Rule):
    """A rejected step that took factorizations is shortened, rather than computed again."""

    cuts = 10


class Proposal(NamedTuple):
    step: Vector
    predicted: float
    """Its reduction of the model."""
    confined: bool
    """Whether it reaches the trust region's boundary."""
    factorized: bool


class Acceptance(ABC):
    successful, very_successful = 1e-4, 0.9  # η_s, η_vs
    grow, shrink, largest_size = 5 / 3, 0.5, 1e20
    convexified: bool
    """Whether steps are measured with q̃ in place of q."""
    size = 1.0
    """δ_k."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules

    @abstractmethod
    def radius(self, stationarity: float) -> float:
        """θ for ‖F_FEAS‖₂, or Θ/Γ for ‖F_AL‖₂."""

    @abstractmethod
    def take(self, merit: Merit, point: Point, proposal: Proposal) -> Point | None:
        """The next point, or None if the step is rejected. Updates δ_k."""

    def exhausted(self, point: Point) -> bool:
        """After a rejection: would a smaller δ_k be of no use?"""
        return True

    def _shortened(
        self, merit: Merit, point: Point, proposal: Proposal, most_cuts: int
    ) -> Point | None:
        """Halve the step (γ_α) until (14) holds."""
        ceiling = merit.value(point) + merit.noise(point)
        for cuts in range(1, most_cuts + 1):
            predicted = 0.5**cuts * proposal.predicted
            trial = merit.corrected_trial(point, 0.5**cuts * proposal.step, predicted)
            if merit.admits(trial, ceiling - self.successful * predicted):
                return trial
        return None

    def _growth(self, proposal: Proposal, very_successful: bool) -> float:
        wide = very_successful and proposal.confined and self._rules.fire(WideRegion)
        return WideRegion.grow if wide else self.grow


class LineSearch(Acceptance):
    convexified, least_size, most_cuts = True, 1e-8, 60

    def radius(self, stationarity: float) -> float:
        """(8) and (11)."""
        narrow = stationarity < WideRegion.least_stationarity and self._rules.fire(WideRegion)
        return self.size * (WideRegion.least_stationarity if narrow else stationarity)

    def take(self, merit: Merit, point: Point, proposal: Proposal) -> Point | None:
        """Backtrack until (14) holds."""
        ceiling, predicted = merit.value(point) + merit.noise(point), proposal.predicted
        trial = merit.corrected_trial(point, proposal.step, predicted)
        if trial is not None and merit.admits(trial, ceiling - self.successful * predicted):
            fall = ceiling - merit.value(trial)
            factor = self._growth(proposal, fall >= self.very_successful * predicted)
        else:
            trial, factor = self._shortened(merit, point, proposal, self.most_cuts), self.shrink
        self.size = min(max(factor * self.size, self.least_size), self.largest_size)
        return trial


class TrustRegion(Acceptance):
    convexified, least_size = False, 1e-4  # δ_R

    def radius(self, stationarity: float) -> float:
        return self.size

    def take(self, merit: Merit, point: Point, proposal: Proposal) -> Point | None:
        """Accept if ρ = (actual + ν) / (predicted + ν) ≥ η_s."""
        noise = merit.noise(point)
        ceiling, predicted = merit.value(point) + noise, proposal.predicted + noise
        trial = merit.corrected_trial(point, proposal.step, predicted)
        if trial is None or not merit.admits(trial, ceiling - self.successful * predicted):
            salvaged = proposal.factorized and self._rules.fire(SalvageStep)
            trial = self._shortened(merit, point, proposal, salvaged * SalvageStep.cuts)
            self._after_failure(proposal, salvaged=trial is not None)
            return trial
        fall = ceiling - merit.value(trial)
        self._after_success(proposal, fall >= self.very_successful * predicted)
        return trial

    def _after_failure(self, proposal: Proposal, salvaged: bool) -> None:
        self.size *= self.shrink

    def _after_success(self, proposal: Proposal, very: bool) -> None:
        size = self.size * (self._growth(proposal, very) if very else 1.0)
        self.size = min(max(size, self.least_size), self.largest_size)

    def exhausted(self, point: Point) -> bool:
        return self.size < 1e-20 * max(1.0, largest(point.x))
