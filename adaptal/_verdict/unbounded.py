"""When a method may say `unbounded`."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.sparse.linalg import lsmr

from .._core.matrices import Vector, row_norms, times, to_scipy, transpose_times
from .._core.vectors import largest
from .._forms.model import NotFiniteError, Point, excess
from .._forms.scaling import with_scaled_columns, with_scaled_rows
from .judge import Judge


class Horizon:
    """Far out on a ray from the start, f still falls at full rate and no bound lies ahead."""

    # In the sizes at the start: a fall of f that is endless in itself, and one that is when x is far.
    endless_fall, steep_fall, far = 1e20, 1e6, 1e12

    def __init__(self, judge: Judge, start: Point, tol: float) -> None:
        self._judge, self._start, self._tol = judge, start, tol
        self.sizes: Vector = judge.sizes.x
        self._has_feasible_point: bool | None = None
        curvature = judge.sizes.curvature if judge.sizes.curvature > 0 else 0.0
        self._unit = max(largest(start.gradient * self.sizes), curvature) or 1.0

    def reached(self, point: Point, ever_feasible: bool) -> bool:
        """By this point, or by one that is put back on the constraints."""
        if not self._falls_endlessly(point):
            return False
        # So far out, rounding would hide that the constraints contradict each other.
        if not ever_feasible and self._has_feasible_point is None:
            self._has_feasible_point = any(map(self._feasible, self._restorations(self._start, 20)))
        if not (ever_feasible or self._has_feasible_point):
            return False
        shown = (trial for trial in self._restorations(point, 3) if self._keeps_within(trial))
        return any(map(self._falls_endlessly, shown))

    def _falls_endlessly(self, point: Point) -> bool:
        model, start = self._judge.gate, self._start
        fall = (start.f - point.f) / self._unit
        if fall < self.steep_fall:
            return False
        ray = point.x - start.x
        if fall < self.endless_fall and abs(ray / self.sizes).max() < self.far:
            return False
        open_ahead = np.isinf(np.where(ray > 0, model.xu, model.xl))
        return -(point.gradient * ray)[open_ahead].sum() >= 0.999 * (start.f - point.f)

    def _keeps_within(self, point: Point) -> bool:
        """Constraints hold, and keep away from their limits, as far as rounding lets us tell."""
        model, ray = self._judge.gate, point.x - self._start.x
        terms = self._judge.ruler.row_measures(point)[2]
        drift = times(point.jacobian, ray * np.isinf(np.where(ray > 0, model.xu, model.xl)))
        closing = np.isfinite(np.where(drift > 0, model.cu, model.cl)) & (model.cl < model.cu)
        at_start = row_norms(with_scaled_columns(point.jacobian, self.sizes))
        violated = abs(excess(model, point)) > self._tol * at_start + 1e-11 * terms
        return not (violated | (closing & (abs(drift) > 1e-6 * terms + 1e3 * at_start))).any()

    def _feasible(self, point: Point) -> bool:
        judge = Judge(self._judge.gate, self._tol, self._start)
        return judge.residuals(point, np.zeros(point.c.size)).violation <= self._tol

    def _restorations(self, point: Point, steps: int) -> Iterator[Point]:
        """The point, and Gauss-Newton steps from it on the rows that have been violated."""
        model, held = self._judge.gate, self._judge.gate.cl == self._judge.gate.cu
        yield point
        with suppress(NotFiniteError):
            for _ in range(steps if point.c.size else 0):
                residual = excess(model, point)
                held, slope = held | (residual != 0), transpose_times(point.jacobian, residual)
                sizes = self.sizes * (np.where(slope > 0, model.xl, model.xu) != point.x)
                rows = with_scaled_columns(point.jacobian, sizes)
                weights = held / (row_norms(rows) + 1e-300) * (row_norms(rows) > 0)
                step = lsmr(
                    to_scipy(with_scaled_rows(rows, weights)),
                    -weights * residual,
                    atol=1e-14,
                    btol=1e-14,
                    maxiter=200,
                )[0]
                yield (point := model.completed(point.x + sizes * step))
