"""When a method may say `unbounded`."""

from functools import cached_property

import numpy as np

from .._core.matrices import Vector, absolute_times, scaled_row_norms, times
from .._core.vectors import largest
from .._forms.model import Model, NotFiniteError, Point, excess
from .._forms.sizes import Sizes
from . import certificate
from .gauss_newton import gauss_newton_points


class Horizon:
    """Far out on a ray from the start, f still falls at full rate and no limit lies ahead."""

    # In the sizes at the start: a fall of f that is endless in itself, or that is when x is far.
    endless_fall, steep_fall, far = 1e20, 1e10, 1e12
    # A distance at which rounding hides no violation yet, and the fall to be seen there.
    midway, midway_fall = 1e6, 1e2
    # Beyond the far point f is sampled at distances that grow by this factor, up to this one.
    stride, infinite = 10.0, 1e20
    # The steps that may put a point back on the constraints.
    far_steps, midway_steps = 3, 20

    def __init__(self, model: Model, start: Point, sizes: Sizes, tol: float) -> None:
        self._model, self._start, self._tol = model, start, tol
        self.sizes: Vector = sizes.x
        curvature = sizes.curvature if sizes.curvature > 0 else 0.0
        self._unit = max(largest(start.gradient * self.sizes), curvature) or 1.0
        self._refuted, self._seen_midway = np.inf, False

    def reached(self, point: Point, feasible: bool) -> Point | None:
        """This iterate, put back on the constraints, if it shows the problem to be unbounded."""
        if feasible and not self._seen_midway and self._fall(point) >= self.midway_fall:
            self._seen_midway = self._is_midway(point)
        if not (self._falls_endlessly(point) and point.f < self._refuted):
            return None
        self._refuted = point.f - (self._start.f - point.f)  # Look again at twice the fall.
        restored = gauss_newton_points(self._model, point.x, self.sizes, self.far_steps)
        far = next(
            (far for far in restored if self._is_open(far) and self._falls_endlessly(far)), None
        )
        if far is None or self._turns_back(far):
            return None
        if self._seen_midway:
            return far
        ray = point.x - self._start.x
        x = self._start.x + ray * min(1.0, self.midway / largest(ray / self.sizes))
        restored = gauss_newton_points(self._model, x, self.sizes, self.midway_steps)
        return far if any(map(self._is_midway, restored)) else None

    def _turns_back(self, point: Point) -> bool:
        """Whether f rises again further along the ray, before x reaches what counts as infinite."""
        ray, f = self._unbarred(point.x - self._start.x), point.f
        while 0 < max(largest(ray), largest(ray / self.sizes)) * self.stride < self.infinite:
            ray = self.stride * ray
            try:
                f, before = self._model.evaluate(point.x + ray).f, f
            except NotFiniteError:
                return False
            if f > before:
                return True
        return False

    def _fall(self, point: Point) -> float:
        return (self._start.f - point.f) / self._unit

    def _falls_endlessly(self, point: Point) -> bool:
        if (fall := self._fall(point)) < self.steep_fall:
            return False
        ray = point.x - self._start.x
        if fall < self.endless_fall and largest(ray / self.sizes) < self.far:
            return False
        return bool(-point.gradient @ self._unbarred(ray) >= 0.999 * (self._start.f - point.f))

    def _unbarred(self, ray: Vector) -> Vector:
        return ray * np.isinf(np.where(ray > 0, self._model.xu, self._model.xl))

    def _is_open(self, point: Point) -> bool:
        """The rows hold, and keep away from their limits, as far as rounding lets us tell."""
        model, terms = self._model, absolute_times(point.jacobian, point.x)
        drift = times(point.jacobian, self._unbarred(point.x - self._start.x))
        closing = np.isfinite(np.where(drift > 0, model.cu, model.cl)) & (model.cl < model.cu)
        blocked = closing & (abs(drift) > 1e-6 * terms + 1e3 * self._row_sizes)
        return self._holds(point, 1e-11 * terms) and not blocked.any()

    def _is_midway(self, point: Point) -> bool:
        """Far out, rounding would hide that the rows contradict each other or bound f."""
        rounding = 1e-14 * (absolute_times(point.jacobian, point.x) + abs(point.c))
        near = largest((point.x - self._start.x) / self.sizes) <= 100 * self.midway
        return near and self._fall(point) >= self.midway_fall and self._holds(point, rounding)

    def _holds(self, point: Point, rounding: Vector) -> bool:
        """By the certificate, and in the rows' scales at the start."""
        if certificate.feasibility(self._model, point) > self._tol:
            return False
        allowed = self._tol * self._row_sizes + rounding
        return bool((abs(excess(self._model, point)) <= allowed).all())

    @cached_property
    def _row_sizes(self) -> Vector:
        return scaled_row_norms(self._start.jacobian, self.sizes)
