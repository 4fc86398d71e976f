"""The augmented Lagrangian L = μ(f + yᵀc) + ½‖c‖² of a model whose constraints are c = 0.

The paper's multipliers are the negatives of ours.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from .._core.jit import kernel
from .._core.matrices import Vector, times
from .._core.rules import Rule, Rules
from .._core.vectors import dot, moved
from .._forms.model import Model, NotFiniteError, Point


class SecondOrder(Rule):
    """Under a heavy penalty, the curvature of c would confine uncorrected steps to a crawl."""

    most = 6
    good, slight = 0.9, 0.1  # Of the predicted fall: one that needs none, an error worth none.


@kernel
def _value(f: float, c: Vector, y: Vector, penalty: float) -> float:
    return penalty * (f + dot(y, c)) + 0.5 * dot(c, c)


@kernel
def _noise(f: float, c: Vector, y: Vector, penalty: float) -> float:
    return 10 * 2.0**-52 * (penalty * (max(1.0, abs(f)) + abs(dot(y, c))) + 0.5 * dot(c, c))


class Merit(NamedTuple):
    model: Model
    y: Vector
    penalty: float
    correction: Callable[[Vector], Vector] | None
    """Gives the move that undoes a given change of c, for second-order corrections."""
    rules: Rules

    def value(self, point: Point) -> float:
        return _value(point.f, point.c, self.y, self.penalty)

    def noise(self, point: Point) -> float:
        """ν: a change of L below this may be rounding error."""
        return _noise(point.f, point.c, self.y, self.penalty)

    def trial(self, point: Point, step: Vector) -> Point | None:
        """The values at x + step, if they are finite."""
        model = self.model
        try:
            trial = model.evaluate(moved(point.x, 1.0, step, model.xl, model.xu))
        except NotFiniteError:
            return None
        return trial if math.isfinite(self.value(trial)) else None

    def corrected_trial(self, point: Point, step: Vector, predicted: float) -> Point | None:
        """x + step, bent back towards the linearized constraints while that lowers L."""
        trial = self.trial(point, step)
        if trial is None or self.correction is None:
            return trial
        good = self.value(point) + self.noise(point) - SecondOrder.good * predicted
        for _ in range(SecondOrder.most):
            if self.value(trial) <= good:
                break
            error = trial.c - point.c - times(point.jacobian, step)
            if dot(error, error) < SecondOrder.slight * predicted or not self.rules.fire(
                SecondOrder
            ):
                break
            corrected = self.trial(trial, self.correction(error))
            if corrected is None or self.value(corrected) >= self.value(trial):
                break
            trial = corrected
        return trial

    def admits(self, trial: Point | None, ceiling: float) -> bool:
        """Whether L ≤ ceiling at `trial`, and its derivatives, which this adds, are finite."""
        if trial is None or not self.value(trial) <= ceiling:
            return False
        try:
            self.model.differentiate(trial)
        except NotFiniteError:
            return False
        return True
