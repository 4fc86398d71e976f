"""When a method may say `optimal` or `unbounded`: the judge's test, and more where that is easy."""

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Jacobian, Operator, Vector, times, transpose_times
from .._forms.model import Model, Point, excess
from .._forms.units import Units
from .judge import gap, stationarity

# An entry of the gradient is measured against at most this many times its own terms.
_LENIENCY = 100.0
# The share of terms that cancel, Σ|J||y|, that counts towards an entry's own size.
_CANCELLATION = 1e-4
# The share of a row's terms, |J||x|, that rounding may leave as its violation.
_ROUNDING = 1e-13
# Relative to the start: a fall of f that is unbounded in itself, and one that is so when x is far.
_ENDLESS_FALL, _STEEP_FALL, _FAR = 1e20, 1e6, 1e12


class StoppingTest:
    """The judge divides by the largest multiplier or gradient entry, and never by less than 1.

    One huge entry then hides all others, and a tiny function passes anywhere. So a solution must
    also pass entry by entry, with tiny functions measured in their own units.
    """

    def __init__(self, original: Model, units: Units, tol: float) -> None:
        self._original, self._tol = original, tol
        self._objective_unit, self._row_units = units

    def observe(self, point: Point) -> bool:
        """Take note of an iterate, and say whether it is feasible."""
        # An objective that was flat at the start is ordinary once it has been seen to be steep.
        if self._objective_unit < 1:
            steepness = float(abs(point.gradient).max())
            self._objective_unit = min(1.0, max(self._objective_unit, steepness))
        return self.feasible(point)

    def feasible(self, point: Point) -> bool:
        return _feasible(point.c, self._original.cl, self._original.cu, self._row_units, self._tol)

    def optimal(self, point: Point, y: Vector) -> bool:
        model = self._original
        if not self.feasible(point) or stationarity(model, point, y) > self._tol:
            return False
        return _stationary_in_each_entry(
            (point.x, model.xl, model.xu),
            (point.c, model.cl, model.cu),
            point.gradient,
            transpose_times(point.jacobian, y),
            transpose_times(_magnitudes(point.jacobian), abs(y)),
            y,
            self._objective_unit,
            self._row_units,
            self._tol,
        )

    def costly(self, point: Point, y: Vector) -> bool:
        """Whether violations within `tol` are still worth much of f, at the prices y."""
        allowed = _LENIENCY * self._tol * max(self._objective_unit, abs(point.f))
        violations = abs(excess(self._original, point))
        if abs(y) @ violations <= allowed:
            return False
        # Redundant rows can have huge multipliers, on violations that are only rounding error.
        rounding = _ROUNDING * abs(times(_magnitudes(point.jacobian), abs(point.x)))
        return bool(abs(y) @ np.maximum(violations - rounding, 0) > allowed)

    def unbounded(self, point: Point) -> bool:
        """Far out on a ray from the start, f still falls at full rate and no bound lies ahead."""
        model, start = self._original, self._original.start
        fall = (start.f - point.f) / max(self._objective_unit, abs(start.f))
        if fall < _STEEP_FALL:
            return False
        ray = point.x - start.x
        if fall < _ENDLESS_FALL and abs(ray).max() < _FAR * max(1.0, abs(start.x).max()):
            return False
        open_ahead = np.isinf(np.where(ray > 0, model.xu, model.xl))
        if -(point.gradient * ray)[open_ahead].sum() < 0.999999 * (start.f - point.f):
            return False
        # Constraints hold, and keep away from their bounds, as far as rounding lets us tell.
        terms = abs(times(_magnitudes(point.jacobian), abs(point.x)))
        drift = times(point.jacobian, ray * open_ahead)
        closing = np.isfinite(np.where(drift > 0, model.cu, model.cl)) & (model.cl < model.cu)
        violated = abs(excess(model, point)) > self._tol + 1e-11 * terms
        blocked = violated | (closing & (abs(drift) > 1e-6 * terms))
        return not blocked.any()


def _magnitudes(jacobian: Jacobian) -> Jacobian:
    if isinstance(jacobian, Operator):
        return jacobian
    return jacobian._replace(data=abs(jacobian.data))


@kernel
def _feasible(c: Vector, cl: Vector, cu: Vector, units: Vector, tol: float) -> bool:
    for i in range(c.size):
        nearest = min(max(c[i], cl[i]), cu[i])
        if abs(c[i] - nearest) > tol * max(units[i], abs(nearest)):
            return False
    return True


@kernel
def _stationary_in_each_entry(
    variables: tuple[Vector, Vector, Vector],
    rows: tuple[Vector, Vector, Vector],
    gradient: Vector,
    pull: Vector,
    gross_pull: Vector,
    y: Vector,
    unit: float,
    row_units: Vector,
    tol: float,
) -> bool:
    (x, xl, xu), (c, cl, cu) = variables, rows
    overall = unit
    for i in range(x.size):
        overall = max(overall, abs(gradient[i]))
    for i in range(c.size):
        overall = max(overall, abs(y[i]) * row_units[i])
    for i in range(x.size):
        own = max(unit, abs(gradient[i]), _CANCELLATION * abs(gross_pull[i]))
        if gap(gradient[i] + pull[i], x[i], xl[i], xu[i]) > tol * min(overall, _LENIENCY * own):
            return False
    for i in range(c.size):
        size = row_units[i]
        own = max(unit, abs(y[i]) * size)
        residual = gap(-y[i] * size, c[i] / size, cl[i] / size, cu[i] / size)
        if residual > tol * min(overall, _LENIENCY * own):
            return False
    return True
