"""When a method may say `unbounded`."""

import numpy as np

from .._core.matrices import Vector, times
from .._forms.model import Point, excess
from .judge import Judge


class Horizon:
    """Far out on a ray from the start, f still falls at full rate and no bound lies ahead."""

    # In the sizes at the start: a fall of f that is endless in itself, and one that is when x is far.
    endless_fall, steep_fall, far = 1e20, 1e6, 1e12

    def __init__(self, judge: Judge, start: Point, tol: float) -> None:
        self._judge, self._start, self._tol = judge, start, tol
        self._sizes: Vector = judge.sizes.x
        self._row_sizes = np.minimum(judge.rows(start).size, 1.0)
        steepness = abs(start.gradient * self._sizes).max()
        self._unit = max(steepness, np.nan_to_num(judge.sizes.curvature)) or 1.0

    def reached(self, point: Point) -> bool:
        model, start = self._judge.gate, self._start
        fall = (start.f - point.f) / self._unit
        if fall < self.steep_fall:
            return False
        ray = point.x - start.x
        if fall < self.endless_fall and abs(ray / self._sizes).max() < self.far:
            return False
        open_ahead = np.isinf(np.where(ray > 0, model.xu, model.xl))
        if -(point.gradient * ray)[open_ahead].sum() < 0.999999 * (start.f - point.f):
            return False
        # Constraints hold, and keep away from their bounds, as far as rounding lets us tell.
        terms = self._judge.rows(point).terms
        drift = times(point.jacobian, ray * open_ahead)
        closing = np.isfinite(np.where(drift > 0, model.cu, model.cl)) & (model.cl < model.cu)
        violated = abs(excess(model, point)) > self._tol * self._row_sizes + 1e-11 * terms
        blocked = violated | (closing & (abs(drift) > 1e-6 * terms))
        return not blocked.any()
