"""The trust region with LANCELOT's constants, whose radius follows the length of the steps."""

from ..._core.matrices import Vector
from ..._core.vectors import largest
from ..._forms.model import Point
from ..._steps.acceptance import TrustRegion
from ..._steps.merit import Merit

_SUCCESSFUL, _VERY_SUCCESSFUL = 0.01, 0.9
_SHRINK, _GROW = 0.25, 2.0
_LARGEST_RADIUS = 1e20
_LEAST_FRESH_RADIUS = 1e-4


class LancelotRegion(TrustRegion):
    def take(self, merit: Merit, point: Point, step: Vector, predicted: float) -> Point | None:
        """Accept if (actual + ν) / (predicted + ν) ≥ 0.01."""
        noise, length = merit.noise(point), largest(step)
        ceiling, predicted = merit.value(point) + noise, predicted + noise
        trial = merit.full_step(point, step, predicted)
        if trial is None or not merit.admits(trial, ceiling - _SUCCESSFUL * predicted):
            self.size = _SHRINK * (length if 0 < length < self.size else self.size)
            return None
        if ceiling - merit.value(trial) >= _VERY_SUCCESSFUL * predicted:
            self.size = min(max(self.size, _GROW * length), _LARGEST_RADIUS)
        return trial

    def reopen(self) -> None:
        """For a new subproblem, which the last one's rounding errors should not confine."""
        self.size = max(self.size, _LEAST_FRESH_RADIUS)
