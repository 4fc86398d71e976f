"""Newton's method on the KKT system, with complementarity written as min(−g, μ) = 0."""

from collections.abc import Iterator

import numpy as np

from ..._core.matrices import Mask, Sparse, Symmetric, Vector, times, transpose_times
from ..._core.rules import Rule, Rules
from ..._forms.model import NotFiniteError, Point
from ..._forms.one_sided import OneSided
from ..._forms.scaling import with_scaled_rows
from ..._linalg.backends import BackendName
from ..._linalg.refined import RefinedSystem
from .measures import Errors, kkt_errors


class Setbacks(Rule):
    """Newton's method is given up once it fails to make progress, or its error soars."""

    progress, most, soaring = 0.9, 2, 1e4


class Acceleration:
    most_steps, held = 10, 1e30  # The second is a diagonal entry that keeps a variable put.
    # Both blocks are regularized: active constraints may be dependent, and solutions not unique.
    shifts, dual_shift = (1e-12, 1e-8, 1e-4), 1e-12

    def __init__(self, model: OneSided, backend: BackendName, rules: Rules) -> None:
        self._model, self._rules = model, rules
        self._system = RefinedSystem(backend, np.zeros(model.cl.size, bool))
        self._has_matrices = isinstance(model.start.jacobian, Sparse)

    def iterates(self, point: Point, y: Vector) -> Iterator[tuple[Point, Vector, Errors]]:
        model, setbacks = self._model, 0
        least, target = max(kkt_errors(model, point, y)), point.x
        for _ in range(self.most_steps if self._has_matrices else 0):
            if (step := self._step(point, y, target)) is None:
                break
            target, y = step
            try:
                point = model.completed(np.clip(target, model.xl, model.xu))
            except NotFiniteError:
                break
            y = np.where(model.cl == 0, y, np.maximum(y, 0.0))
            yield point, y, (errors := kkt_errors(model, point, y))
            setbacks += not max(errors) < Setbacks.progress * least
            least = min(least, max(errors))
            soaring = not max(errors) < Setbacks.soaring * max(1.0, least)
            if (setbacks > Setbacks.most or soaring) and self._rules.fire(Setbacks):
                break

    def _step(self, point: Point, y: Vector, target: Vector) -> tuple[Vector, Vector] | None:
        """The next x and y. `target` is the last x before its projection on the bounds."""
        model = self._model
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
            self._system.factor(hessian, rows, np.where(held, self.held, shift), self.dual_shift)
            for shift in self.shifts
        )
