"""The trust region with LANCELOT's constants, whose radius follows the length of the steps."""

from ..._core.matrices import Vector
from ..._core.rules import Rule
from ..._core.vectors import largest
from ..._forms.model import Point
from ..._steps.acceptance import TrustRegion
from ..._steps.merit import Merit


class ReopenRegion(Rule):
    """A new subproblem should not be confined by the last one's rounding errors."""

    radius = 1e-4


class LancelotRegion(TrustRegion):
    successful, shrink, grow = 0.01, 0.25, 2.0

    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """Accept if (actual + ν) / (predicted + ν) ≥ 0.01."""
        noise, length = merit.noise(point), largest(step)
        ceiling, predicted = merit.value(point) + noise, predicted + noise
        trial = merit.full_step(point, step, predicted)
        if trial is None or not merit.admits(trial, ceiling - self.successful * predicted):
            self.size = self.shrink * (length if 0 < length < self.size else self.size)
            return None
        if ceiling - merit.value(trial) >= self.very_successful * predicted:
            self.size = min(max(self.size, self.grow * length), self.largest_size)
        return trial
