"""The augmented Lagrangian L = μ(f + yᵀc) + ½‖c‖² of a model whose constraints are c = 0.

The paper's multipliers are the negatives of ours.
"""

import math
from typing import NamedTuple

from .._core.matrices import Vector
from .._core.model import Model, NotFiniteError, Point
from .vectors import dot, moved

_EPSILON = 2.0**-52


class Merit(NamedTuple):
    model: Model
    y: Vector
    penalty: float

    def value(self, point: Point) -> float:
        return self.penalty * (point.f + dot(self.y, point.c)) + 0.5 * dot(point.c, point.c)

    def noise(self, point: Point) -> float:
        """ν: a change of L below this may be rounding error."""
        lagrangian = max(1.0, abs(point.f)) + abs(dot(self.y, point.c))
        return 10 * _EPSILON * (self.penalty * lagrangian + 0.5 * dot(point.c, point.c))

    def trial(self, point: Point, length: float, step: Vector, ceiling: float) -> Point | None:
        """x + length·step with its derivatives, if all is finite there and L ≤ ceiling."""
        model = self.model
        try:
            trial = model.evaluate(moved(point.x, length, step, model.xl, model.xu))
            if not -math.inf < self.value(trial) <= ceiling:
                return None
            model.differentiate(trial)
        except NotFiniteError:
            return None
        return trial
