"""A robust fit of sizes to evidence on their products and ratios, in logarithms."""

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Vector
from .._core.vectors import add_multiple, dot, largest

# Columns of `terms`, each the index of an unknown, with 0 for none: u[A] + u[B] − u[WHOLE].
A, B, WHOLE = range(3)
# Columns of `targets`: what that sum should be, and the cost of each unit above and below it.
TARGET, ABOVE, BELOW = range(3)


@kernel
def fitted(terms: np.ndarray, targets: Vector, first: Vector, rounds: int, steps: int) -> Vector:
    """The u of least cost, by reweighted least squares with a few CG steps in each round.

    Costs are linear, so evidence that is off by twenty decades pulls no harder than the rest.
    """
    u, weights = first.copy(), np.empty(len(targets))
    for _ in range(rounds):
        residual, diagonal = np.zeros(u.size), np.full(u.size, 1e-12)
        for k in range(len(targets)):
            a, b, whole = terms[k, A], terms[k, B], terms[k, WHOLE]
            miss = u[a] + u[b] - u[whole] - targets[k, TARGET]
            weight = targets[k, ABOVE if miss > 0 else BELOW] / max(abs(miss), 1.0)
            weights[k] = weight
            _spread(residual, a, b, whole, -weight * miss)
            diagonal[a] += weight
            diagonal[b] += 3 * weight if a == b else weight
            diagonal[whole] += weight
        diagonal[0] = np.inf
        change = _conjugate_gradients(terms, weights, residual, diagonal, steps)
        u += change
        if largest(change) < 1.0:
            break
    return u


@kernel
def _spread(vector: Vector, a: int, b: int, whole: int, amount: float) -> None:
    """Not to unknown 0, where each sum would have to wait for the last."""
    vector[a] += amount
    if b:
        vector[b] += amount
    if whole:
        vector[whole] -= amount


@kernel
def _conjugate_gradients(
    terms: np.ndarray, weights: Vector, residual: Vector, diagonal: Vector, steps: int
) -> Vector:
    change, direction = np.zeros(residual.size), residual / diagonal
    fit = first_fit = dot(residual, direction)
    for _ in range(steps):
        if not fit > 1e-5 * first_fit:
            break
        product = np.zeros(residual.size)
        for k in range(weights.size):
            a, b, whole = terms[k, A], terms[k, B], terms[k, WHOLE]
            moved = direction[a] + direction[b] - direction[whole]
            _spread(product, a, b, whole, weights[k] * moved)
        length = fit / dot(direction, product)
        add_multiple(change, length, direction)
        add_multiple(residual, -length, product)
        preconditioned = residual / diagonal
        previous, fit = fit, dot(residual, preconditioned)
        add_multiple(preconditioned, fit / previous, direction)
        direction = preconditioned
    return change
