"""The first point at which a problem's derivatives can be had."""

from contextlib import suppress

import numpy as np

from .._core.matrices import Vector
from .._core.rules import Rule, Rules
from .._problem.probes import skew_direction
from .gate import Gate
from .model import NotFiniteError, Point


class Nudge(Rule):
    """A derivative that is not finite at the start, like that of ‖x‖ at 0, may be so nearby."""

    distances = (1e-4, 1e-2)


def first_point(gate: Gate, x0: Vector, rules: Rules, interior: bool) -> Point:
    """An `interior` method never goes to a bound, so whatever fails on one is no error."""
    x0, sizes = np.clip(x0, gate.xl, gate.xu), gate.problem.x_scale
    sizes = np.minimum(np.maximum(1.0, abs(x0)) if sizes is None else sizes, gate.xu - gate.xl)
    inward = np.where(x0 - gate.xl > gate.xu - x0, -sizes, sizes)
    on_bound = ((x0 == gate.xl) | (x0 == gate.xu)) & (gate.xl < gate.xu)
    if interior and on_bound.any():
        with suppress(Exception):
            return gate.completed(x0)
        x0 = x0 + 1e-2 * inward * on_bound
    point = gate.evaluate(x0)
    try:
        gate.differentiate(point)
    except NotFiniteError:
        for distance in Nudge.distances if rules.fire(Nudge) else ():
            with suppress(NotFiniteError):
                return gate.completed(x0 + distance * inward * skew_direction(x0.size))
        raise
    return point
