"""The terms P(g; μ̄, ρ) that an inequality g ≤ 0 adds to f. Each is 0 at g = 0, with slope μ̄."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core.matrices import Vector

# Beyond this value of ρg the exponential goes on as its Taylor parabola, so it cannot overflow.
_EXPONENTIAL_KNOT = 5.0


class Terms(NamedTuple):
    values: Vector
    slopes: Vector
    """∂P/∂g: the multiplier estimate φ."""
    curvatures: Vector


def phr(g: Vector, multipliers: Vector, rho: float) -> Terms:
    """(ρ/2)(g + μ̄/ρ)₊², less its value at g = 0."""
    slopes = np.maximum(multipliers + rho * g, 0.0)
    reach = np.maximum(g, -multipliers / rho)
    return Terms(0.5 * reach * (multipliers + slopes), slopes, np.where(slopes > 0, rho, 0.0))


def hyperbolic(g: Vector, multipliers: Vector, rho: float) -> Terms:
    """μ̄g + √(μ̄²g² + 1/ρ²) − 1/ρ."""
    t = rho * multipliers * g
    root = np.hypot(1.0, t)
    rise = np.where(t > 0, root + t, 1 / (root + abs(t)))  # t + √(1 + t²), without cancellation
    values = multipliers * g * ((1 + rise) / (1 + root))
    return Terms(values, multipliers * rise / root, rho * (multipliers / root) ** 2 / root)


def exponential(g: Vector, multipliers: Vector, rho: float) -> Terms:
    """(μ̄/ρ)(exp(ρg) − 1)."""
    t = np.minimum(rho * g, _EXPONENTIAL_KNOT)
    beyond, growth = rho * g - t, multipliers * np.exp(t)
    values = (multipliers * np.expm1(t) + growth * beyond * (1 + 0.5 * beyond)) / rho
    return Terms(values, growth * (1 + beyond), rho * growth)


def log_sigmoid(g: Vector, multipliers: Vector, rho: float) -> Terms:
    """(2μ̄/ρ)·log((1 + exp(ρg)) / 2)."""
    from scipy.special import expit  # It is slow to load.

    t = rho * g
    logarithm = np.maximum(t, 0.0) + np.log1p(0.5 * np.expm1(-abs(t)))
    slopes = 2 * multipliers * expit(t)
    return Terms(2 * multipliers * logarithm / rho, slopes, rho * slopes * expit(-t))


PenaltyFunction = Callable[[Vector, Vector, float], Terms]

PENALTY_FUNCTIONS: dict[str, PenaltyFunction] = {
    "phr": phr,
    "hyperbolic": hyperbolic,
    "exponential": exponential,
    "log-sigmoid": log_sigmoid,
}
