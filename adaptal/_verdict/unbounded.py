"""When a method may say `unbounded`."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import lsmr

from .._core.matrices import Vector, row_norms, times, to_scipy, transpose_times
from .._core.vectors import largest
from .._forms.model import NotFiniteError, Point, excess
from .._forms.scaling import with_scaled_columns, with_scaled_rows
from .judge import Judge


class Horizon:
    """Far out on a ray from the start, f still falls at full rate and no limit lies ahead."""

    # In the sizes at the start: a fall of f that is endless in itself, or that is when x is far.
    endless_fall, steep_fall, far = 1e20, 1e10, 1e12
    # A distance at which rounding hides no violation yet, and the fall to be seen there.
    midway, midway_fall = 1e6, 1e2

    def __init__(self, judge: Judge, start: Point, tol: float) -> None:
        self._judge, self._model, self._start, self._tol = judge, judge.gate, start, tol
        self.sizes: Vector = judge.sizes.x
        curvature = judge.sizes.curvature if judge.sizes.curvature > 0 else 0.0
        weight = max(largest(start.gradient * self.sizes), curvature)
        self._unit, judge.first_weight = weight or 1.0, weight or np.inf
        self._refuted, self._seen_midway = np.inf, False

    def reached(self, point: Point, feasible: bool) -> bool:
        """By this iterate, put back on the constraints."""
        if feasible and not self._seen_midway and self._fall(point) >= self.midway_fall:
            self._seen_midway = self._is_midway(point)
        if not (self._falls_endlessly(point) and point.f < self._refuted):
            return False
        self._refuted = point.f - (self._start.f - point.f)  # Look again at twice the fall.
        shown = any(
            self._is_open(far) and self._falls_endlessly(far) for far in self._restored(point.x, 3)
        )
        if not shown or self._seen_midway:
            return shown
        ray = point.x - self._start.x
        x = self._start.x + ray * min(1.0, self.midway / largest(ray / self.sizes))
        return any(map(self._is_midway, self._restored(x, 20)))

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
        model, terms = self._model, self._judge.ruler.row_measures(point)[2]
        drift = times(point.jacobian, self._unbarred(point.x - self._start.x))
        closing = np.isfinite(np.where(drift > 0, model.cu, model.cl)) & (model.cl < model.cu)
        blocked = closing & (abs(drift) > 1e-6 * terms + 1e3 * self._row_sizes)
        return self._holds(point, 1e-11 * terms) and not blocked.any()

    def _is_midway(self, point: Point) -> bool:
        """Far out, rounding would hide that the rows contradict each other or bound f."""
        rounding = 1e-14 * (self._judge.ruler.row_measures(point)[2] + abs(point.c))
        near = largest((point.x - self._start.x) / self.sizes) <= 100 * self.midway
        return near and self._fall(point) >= self.midway_fall and self._holds(point, rounding)

    def _holds(self, point: Point, rounding: Vector) -> bool:
        return bool(
            (abs(excess(self._model, point)) <= self._tol * self._row_sizes + rounding).all()
        )

    @cached_property
    def _row_sizes(self) -> Vector:
        return row_norms(with_scaled_columns(self._start.jacobian, self.sizes))

    def _restored(self, x: Vector, steps: int) -> Iterator[Point]:
        """The point at x, and Gauss-Newton steps from it on the rows that have been violated."""
        model, held = self._model, self._model.cl == self._model.cu
        with suppress(NotFiniteError):
            yield (point := model.completed(x))
            for _ in range(steps if point.c.size else 0):
                residual = excess(model, point)
                held, slope = held | (residual != 0), transpose_times(point.jacobian, residual)
                sizes = self.sizes * (np.where(slope > 0, model.xl, model.xu) != point.x)
                rows = with_scaled_columns(point.jacobian, sizes)
                norms = row_norms(rows)
                weights = np.where(held & (norms > 0), 1 / norms, 0.0)
                matrix = to_scipy(with_scaled_rows(rows, weights))
                step = lsmr(matrix, -weights * residual, atol=1e-14, btol=1e-14, maxiter=200)[0]
                yield (point := model.completed(point.x + sizes * step))
