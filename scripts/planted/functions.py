"""Smooth functions that return their value, gradient and Hessian."""

from collections.abc import Callable
from functools import partial

import numpy as np

Array = np.ndarray
Jet = tuple[float, Array, Array]  # A value, its gradient and its Hessian.
Smooth = Callable[[Array], Jet]


def linear(a: Array, constant: float = 0.0) -> Smooth:
    flat = np.zeros((a.size, a.size))
    return lambda x: (a @ x + constant, a, flat)


def quadratic(q: Array, center: Array) -> Smooth:
    return lambda x: ((x - center) @ q @ (x - center) / 2, q @ (x - center), q)


def ball(center: Array) -> Smooth:
    return quadratic(2 * np.eye(center.size), center)


def ridges(curve: Callable[[Array], tuple[Array, Array, Array]], a: Array, center: Array) -> Smooth:
    """Σ curve(tᵢ) for t = a(x − center); `curve` gives its values and two derivatives."""

    def jet(x: Array) -> Jet:
        value, slope, bend = curve(a @ (x - center))
        return value.sum(), slope @ a, (a.T * bend) @ a

    return jet


squares = partial(ridges, lambda t: (t * t / 2, t, np.ones_like(t)))
quartics = partial(ridges, lambda t: (t**4, 4 * t**3, 12 * t * t))
exponentials = partial(ridges, lambda t: (np.exp(t),) * 3)
hyperbolic_cosines = partial(ridges, lambda t: (np.cosh(t), np.sinh(t), np.cosh(t)))


def powers(degree: int, a: Array, center: Array) -> Smooth:
    """For an even degree."""

    def curve(t: Array) -> tuple[Array, Array, Array]:
        return t**degree, degree * t ** (degree - 1), degree * (degree - 1) * t ** (degree - 2)

    return ridges(curve, a, center)


def log_sum_exp(a: Array, center: Array) -> Smooth:
    """Over the rows of a and of −a, so that it is least at the center."""
    a = np.vstack([a, -a])

    def jet(x: Array) -> Jet:
        t = a @ (x - center)
        weights = np.exp(t - t.max())
        shares = weights / weights.sum()
        mean = shares @ a
        return t.max() + np.log(weights.sum()), mean, ((a - mean).T * shares) @ (a - mean)

    return jet


def plus(first: Smooth, second: Smooth) -> Smooth:
    def jet(x: Array) -> Jet:
        (f, g, h), (f2, g2, h2) = first(x), second(x)
        return f + f2, g + g2, h + h2

    return jet


def times(factor: float, function: Smooth) -> Smooth:
    def jet(x: Array) -> Jet:
        f, g, h = function(x)
        return factor * f, factor * g, factor * h

    return jet
