"""The part of the certificate's formulas that needs second derivatives, or a stand-in for them."""

from contextlib import suppress

import numpy as np

from .._core.matrices import Vector, absolute_times, transpose_times
from .._forms.gate import Gate
from .._forms.model import NotFiniteError, Point
from .._problem.probes import nearby, skew_direction

# The relative move of x that stands in for a Hessian.
_SHORT_MOVE = 1e-5


def curvature_terms(gate: Gate, point: Point, y: Vector) -> Vector:
    """|H||x|. Without a Hessian it is a lower bound: how r changes over two short moves of x."""
    if gate.has_hessian:
        return absolute_times(gate.hessian(point, y), point.x)
    x, bound = point.x, np.zeros(point.x.size)
    residual = point.gradient + transpose_times(point.jacobian, y)
    for signs in (1.0, np.resize([1.0, -1.0], x.size)):
        with suppress(NotFiniteError), gate.without_secants():
            direction = signs * skew_direction(x.size)
            moved = gate.completed(nearby(gate, x, _SHORT_MOVE, direction, abs(x)))
            change = moved.gradient + transpose_times(moved.jacobian, y) - residual
            bound = np.maximum(bound, abs(change) / _SHORT_MOVE)
    return bound
