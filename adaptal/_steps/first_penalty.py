"""A first penalty that suits the problem."""

import numpy as np

from .._core.matrices import Sparse, Symmetric
from .._core.rules import Rule, Rules
from .._core.vectors import dot
from .._forms.model import Point
from .._linalg.backends import BackendName
from .._linalg.saddle import SaddleSystem


class FirstPenalty(Rule):
    """From y = 0, a violation of μ·y* gains f about μ‖y*‖², which should be a small part of f."""

    share, least = 1e-2, 1e-12  # Of ‖∇f‖₁; and of G², for μ0 and for the fit's own penalty.


def first_penalty(
    start: Point, largest_gradient: float, published: float, backend: BackendName, rules: Rules
) -> float:
    """μ0, with the least-squares multipliers at the start for y*. It is at most `published`."""
    n, m, least = start.x.size, start.c.size, FirstPenalty.least * largest_gradient**2
    if not (m and isinstance(start.jacobian, Sparse) and rules.allow(FirstPenalty)):
        return published
    system = SaddleSystem(backend)
    flat = Symmetric(np.zeros(n + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))
    if not system.factor(
        flat, 0.0, start.jacobian, np.ones(n), np.full(m, least), np.ones(n, bool)
    ):
        return published
    y = system.solve(np.concatenate((start.gradient, np.zeros(m))))[n:]
    allowed, square = FirstPenalty.share * float(abs(start.gradient).sum()), dot(y, y)
    if published * square > allowed and rules.fire(FirstPenalty):
        return min(max(allowed / square, least), published)
    return published
