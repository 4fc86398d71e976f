"""Newton's system for a subproblem, shifted until its inertia is that of a minimizer."""

import math
from typing import NamedTuple

import numpy as np

from ..._core.matrices import Sparse, Symmetric, Vector
from ..._core.rules import Rule, Rules
from ..._core.vectors import dot, largest
from ..._forms.model import Model, Point
from ..._linalg.refined import RefinedSystem
from ..._steps.interior import Pair, barrier_terms, second_order_terms
from .subproblem import Iterate, Subproblem


class NeedsMatricesError(ValueError):
    """A derivative is an operator, which cannot be factorized."""


class FlatDirection(Rule):
    """Along a direction that changes nothing, rounding sets the step's length: shift it away."""

    length, share = 1e3, 1e-6  # Over 1 + ‖x‖∞; and its slope, over the sum of that slope's terms.


class Corrector(Rule):
    """Where bounds cut a step short, Mehrotra's second-order term often lets it go further."""

    short, least_bounds = 0.8, 100  # The primal length times the dual; fewer bounds seldom block.
    worth = 10.0  # The most that it may raise φ, over ‖y‖∞·θ.


_NO_TERMS = np.empty(0), np.empty(0)


class Direction(NamedTuple):
    dx: Vector
    dy: Vector
    slope: float
    """The derivative of the subproblem's objective along it."""
    extra: Pair = _NO_TERMS
    """What a corrector adds to β, as the target of each bound's distance times its multiplier."""


class Newton:
    """Solves the system below, choosing δ as Wächter and Biegler's algorithm IC does.

    [ H + Σ + δI    Jᵀ  ] [dx]     [ barrier gradient + Jᵀy ]
    [     J       −σI   ] [dy] = − [      c − σ(y − λ)      ]
    """

    first_shift, least_shift, most_shift = 1e-4, 1e-20, 1e40

    def __init__(self, system: RefinedSystem, rules: Rules) -> None:
        self.system, self._rules = system, rules
        self.shift = 0.0  # δ
        self._last_shift = 0.0

    @staticmethod
    def hessian(model: Model, point: Point, y: Vector, weight: float = 1.0) -> Symmetric:
        if isinstance(point.jacobian, Sparse):
            hessian = model.hessian(point, y, weight)
            if isinstance(hessian, Symmetric):
                return hessian
        raise NeedsMatricesError(
            "barrier-al needs matrices, not LinearOperators; use method='auto'"
        )

    def direction(
        self, subproblem: Subproblem, iterate: Iterate, hessian: Symmetric, residual: Vector
    ) -> Direction | None:
        """None if no shift gives a usable system."""
        point = iterate.point
        assert isinstance(point.jacobian, Sparse)
        push, diagonal = barrier_terms(
            point.x, subproblem.bounds, iterate.duals, subproblem.barrier
        )
        self._gradient = subproblem.gradient(point) + push
        self._top_side = self._gradient + iterate.pull
        self._penalty_gradient = subproblem.penalty * iterate.y
        diagonal += subproblem.added_curvature()
        self.shift = 0.0
        while self.shift < self.most_shift:
            top = diagonal + self.shift if self.shift else diagonal
            if self.system.factor(hessian, point.jacobian, top, subproblem.penalty, self.shift):
                correctable = subproblem.correctable and self._rules.allow(Corrector)
                direction = (
                    self._corrected(subproblem, iterate, residual)
                    if correctable
                    else self.solve(residual)
                )
                usable = self.system.accurate and math.isfinite(direction.slope)
                if usable and not self._is_flat(point, direction):
                    self._last_shift = self.shift or self._last_shift
                    return direction
            self._raise_shift()
        return None

    def _corrected(self, subproblem: Subproblem, iterate: Iterate, residual: Vector) -> Direction:
        """The plain direction, unless the corrected one is longer. Only the winner is refined."""
        now, n = (iterate.point.x, subproblem.bounds, iterate.duals), iterate.point.x.size
        barrier, fraction = subproblem.barrier, subproblem.fraction_to_boundary
        plain = self.system.roughly(side := self._right_side(residual))
        length, extra, change = second_order_terms(*now, plain[:n], barrier, _NO_TERMS, fraction)
        if length < Corrector.short:
            (other_side := side.copy())[:n] -= change
            other = self.system.roughly(other_side)
            longer = second_order_terms(*now, other[:n], barrier, extra, fraction)[0] > length
            if longer and self._rules.fire(Corrector):
                return self._direction(self.system.solve(other_side, other))._replace(extra=extra)
        return self._direction(self.system.solve(side, plain))

    def _is_flat(self, point: Point, direction: Direction) -> bool:
        if (length := largest(direction.dx)) <= FlatDirection.length:
            return False
        terms = dot(abs(self._gradient), abs(direction.dx))
        far = length > FlatDirection.length * (1 + largest(point.x))
        flat = far and abs(direction.slope) < FlatDirection.share * terms
        return flat and self._rules.fire(FlatDirection)

    def _raise_shift(self) -> None:
        if self.shift:
            self.shift *= 8 if self._last_shift else 100
        elif self._last_shift:
            self.shift = max(self._last_shift / 3, self.least_shift)
        else:
            self.shift = self.first_shift

    def solve(self, residual: Vector) -> Direction:
        """With the same matrix and another value of c − r, as for a second-order correction."""
        return self._direction(self.system.solve(self._right_side(residual)))

    def _right_side(self, residual: Vector) -> Vector:
        return -np.concatenate((self._top_side, residual))

    def _direction(self, solution: Vector) -> Direction:
        dx, dy = solution[: self._gradient.size], solution[self._gradient.size :]
        return Direction(dx, dy, dot(self._gradient, dx) + dot(self._penalty_gradient, dy))
