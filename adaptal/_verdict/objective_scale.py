"""F, the scale of the objective near a point, which the scaled test compares gains with."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from .._core.vectors import dot, largest
from .._forms.gate import Gate
from .._forms.model import NotFiniteError, Point
from .._forms.sizes import Sizes
from .._problem.probes import nearby, skew_direction
from .scaled_residuals import ROUNDING, Gains

# F may be this many times what a change of f bears out, on the way from the start or to a sample.
_UNCONFIRMED = 100.0
# A way from the start that is shorter than this, in scales, bears out nothing.
_SHORTEST_WAY = 1e-8
# Nor does one between two solutions, on which f falls by less than this share of itself.
_LEAST_FALL = 1e-12
# The scales may be too small, so F is at least this share of what ∇f makes of that way.
_ALONG_WAY = 1e-2
# Where the start's violation forced the way, this share of the gradient's scale always counts.
_FORCED = 1e-5
# f is sampled at this share of the scales.
_SAMPLE = 1e-2


class ObjectiveScale:
    """F rests on the derivatives at the point. The values at the start can only lower it."""

    def __init__(
        self, gate: Gate, point: Point, sizes: Sizes, start: Point, forced_way: float
    ) -> None:
        """`forced_way` is the start's violation, in scales."""
        self._gate, self._point, self._scales = gate, point, sizes.x
        self._start, self._forced_way = start, forced_way
        self._way = largest((point.x - start.x) / sizes.x)
        local = self._sampled_curvature() if math.isnan(sizes.curvature) else sizes.curvature
        self.by_curvature = self._borne_out(local, forced_rise=forced_way * local)

    def by_gradient(self, gains: Gains, change: float) -> float:
        """At any point nearby, where f differs from the start's by `change`."""
        forced_rise = gains.first_cost + _FORCED * self._forced_way * gains.steepness
        along_way = min(_ALONG_WAY * gains.along_way, change)
        return max(self._borne_out(gains.steepness, forced_rise), along_way)

    @cached_property
    def by_confirmed_curvature(self) -> float:
        """Beside a pole, as that of a logarithm, the curvature holds over a very short way only."""
        if (sample := self._sample(_SAMPLE)) is None:
            return self.by_curvature
        change = abs(sample.f - self._point.f) + ROUNDING * abs(self._point.f)
        return min(self.by_curvature, _UNCONFIRMED * change / _SAMPLE**2)

    def _borne_out(self, scale: float, forced_rise: float) -> float:
        """A scale of f, lowered to what f's change on the way from the start bears out.

        Along a valley f changes little, however steep its sides are. But the start's violation
        may have forced a rise of f, which hides as much of its fall.
        """
        fall = self._start.f - self._point.f
        has_fallen = fall > _LEAST_FALL * abs(self._point.f)
        if self._way <= _SHORTEST_WAY or not (has_fallen or self._forced_way > 0):
            return scale
        change = abs(fall) + forced_rise + ROUNDING * abs(self._point.f)
        return min(scale, _UNCONFIRMED * change / self._way**2)

    def _sampled_curvature(self) -> float:
        """The mean over the variables, from the side on which it is less: f may be steep."""
        point, found = self._point, []
        for sample in filter(None, map(self._sample, (_SAMPLE, -_SAMPLE))):
            step = sample.x - point.x
            beyond_tangent = abs(sample.f - point.f - dot(point.gradient, step))
            found.append(2 * beyond_tangent / (np.sum((step / self._scales) ** 2) or 1.0))
        return float(min(found, default=0.0))

    def _sample(self, distance: float) -> Point | None:
        x, gate = self._point.x, self._gate
        with suppress(NotFiniteError):
            return gate.evaluate(nearby(gate, x, distance, skew_direction(x.size), self._scales))
        return None
