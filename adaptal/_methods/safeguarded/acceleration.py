"""Newton's method on the KKT system, with complementarity written as min(−g, μ) = 0."""

from collections.abc import Callable

import numpy as np

from ..._core.matrices import Mask, Sparse, Symmetric, Vector, times, transpose_times
from ..._forms.model import NotFiniteError
from ..._forms.one_sided import OneSided
from ..._forms.scaling import with_scaled_rows
from ..._linalg.backends import BackendName
from ..._linalg.refined import RefinedSystem
from .measures import kkt_errors
from .monitor import Monitor, Pair

_MOST_STEPS, _MOST_SETBACKS = 10, 2
# The diagonal entry that keeps a variable where it is put.
_HELD = 1e30
# Both blocks are regularized, since active constraints may be dependent and solutions not unique.
_SHIFTS, _DUAL_SHIFT = (1e-12, 1e-8, 1e-4), 1e-12


class Acceleration:
    def __init__(self, model: OneSided, backend: BackendName, monitor: Monitor) -> None:
        self._model, self._monitor = model, monitor
        self._system = RefinedSystem(backend, np.zeros(model.cl.size, bool))
        self._has_matrices = isinstance(model.start.jacobian, Sparse)

    def attempt(self, pair: Pair, solved: Callable[[Pair], bool]) -> Pair | None:
        """A pair that is `solved`, if Newton's steps from `pair` soon reach one."""
        model, setbacks = self._model, 0
        least, target = max(kkt_errors(model, *pair)), pair.point.x
        for _ in range(_MOST_STEPS if self._has_matrices else 0):
            self._monitor.check_limits()
            if (step := self._step(pair, target)) is None:
                break
            target, y = step
            try:
                point = model.evaluate(np.clip(target, model.xl, model.xu))
                model.differentiate(point)
            except NotFiniteError:
                break
            pair = Pair(point, np.where(model.cl == 0, y, np.maximum(y, 0.0)))
            self._monitor.count_newton(*pair)
            if solved(pair):
                return pair
            error = max(kkt_errors(model, *pair))
            setbacks += not error < 0.9 * least
            least = min(least, error)
            if setbacks > _MOST_SETBACKS or not error < 1e4 * max(1.0, least):
                break
        return None

    def _step(self, pair: Pair, target: Vector) -> tuple[Vector, Vector] | None:
        """The next x and y. `target` is the last x before its projection on the bounds."""
        model, (point, y) = self._model, pair
        hessian = model.hessian(point, y)
        if not (isinstance(hessian, Symmetric) and isinstance(point.jacobian, Sparse)):
            self._has_matrices = False
            return None
        slope = point.gradient + transpose_times(point.jacobian, y)
        at_lower = (target < model.xl) | (point.x - model.xl <= slope)
        at_upper = (target > model.xu) | (model.xu - point.x <= -slope)
        x = np.where(at_lower, model.xl, np.where(at_upper, model.xu, point.x))
        held, active = at_lower | at_upper, (model.cl == 0) | (y > -point.c)
        rows = with_scaled_rows(point.jacobian, active.astype(float))
        assert isinstance(rows, Sparse)
        if not self._factor(hessian, rows, held):
            return None
        move, y = x - point.x, y * active
        top = point.gradient + transpose_times(rows, y) + times(hessian, move)
        bottom = point.c * active + times(rows, move)
        change = self._system.solve(-np.concatenate([top * ~held, bottom]))
        if not np.isfinite(change).all():
            return None
        return x + change[: x.size] * ~held, y + change[x.size :]

    def _factor(self, hessian: Symmetric, rows: Sparse, held: Mask) -> bool:
        """False where the Lagrangian curves down along the active constraints."""
        return any(
            self._system.factor(hessian, rows, np.where(held, _HELD, shift), _DUAL_SHIFT, True)
            for shift in _SHIFTS
        )
