"""The first point at which a problem's derivatives can be had."""

from contextlib import suppress

import numpy as np

from .._core.matrices import Vector
from .._core.rules import Rule, Rules
from .._core.vectors import clipped
from .._problem.probes import skew_direction
from .gate import Gate
from .model import NotFiniteError, Point


class Nudge(Rule):
    """A derivative that is not finite at the start, like that of ‖x‖ at 0, may be so nearby."""

    distances = (1e-4, 1e-2)


def first_point(gate: Gate, x0: Vector, rules: Rules, interior: bool) -> Point:
    """An `interior` method never goes to a bound, so whatever fails on one is no error."""
    x0 = clipped(x0, gate.xl, gate.xu)
    try:
        point = gate.evaluate(x0)
        try:
            gate.differentiate(point)
        except NotFiniteError:
            for distance in Nudge.distances if rules.fire(Nudge) else ():
                with suppress(NotFiniteError):
                    return gate.completed(
                        x0 + distance * _inward(gate, x0) * skew_direction(x0.size)
                    )
            raise
    except Exception:
        on_bound = ((x0 == gate.xl) | (x0 == gate.xu)) & (gate.xl < gate.xu)
        if not (interior and on_bound.any()):
            raise
        return first_point(gate, x0 + 1e-2 * _inward(gate, x0) * on_bound, rules, interior=False)
    return point


def _inward(gate: Gate, x: Vector) -> Vector:
    """For each variable, its size as far as that is known, away from its nearer bound."""
    given = gate.problem.x_scale
    sizes = np.minimum(np.maximum(1.0, abs(x)) if given is None else given, gate.xu - gate.xl)
    return np.where(x - gate.xl > gate.xu - x, -sizes, sizes)
