"""Vector kernels. For a step, the box [lower, upper] is its room, and contains 0."""

import numpy as np

from .jit import kernel
from .matrices import Vector


@kernel
def dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@kernel
def largest(vector: Vector) -> float:
    """The ∞-norm."""
    norm = 0.0
    for value in vector:
        norm = max(norm, abs(value))
    return norm


@kernel
def combined(weight: float, a: Vector, b: Vector) -> Vector:
    """weight·a + b."""
    result = np.empty(a.size)
    for i in range(a.size):
        result[i] = weight * a[i] + b[i]
    return result


@kernel
def add_multiple(target: Vector, weight: float, vector: Vector) -> None:
    for i in range(target.size):
        target[i] += weight * vector[i]


@kernel
def clipped(x: Vector, lower: Vector, upper: Vector) -> Vector:
    """The projection P of x on a box."""
    projection = np.empty(x.size)
    for i in range(x.size):
        projection[i] = lower[i] if x[i] < lower[i] else upper[i] if x[i] > upper[i] else x[i]
    return projection


@kernel
def descent_step(gradient: Vector, length: float, lower: Vector, upper: Vector) -> Vector:
    """P(x − length·gradient) − x, without the cancellation of that formula."""
    step = np.empty(gradient.size)
    for i in range(step.size):
        step[i] = min(max(-length * gradient[i], lower[i]), upper[i])
    return step


@kernel
def projected_norms(gradient: Vector, lower: Vector, upper: Vector) -> tuple[float, float]:
    """The 2-norm and the ∞-norm of P(x − gradient) − x."""
    step = descent_step(gradient, 1.0, lower, upper)
    return np.sqrt(dot(step, step)), largest(step)


@kernel
def within_radius(lower: Vector, upper: Vector, radius: float) -> tuple[Vector, Vector]:
    """The box cut down to an ∞-norm trust region."""
    low, high = np.empty(lower.size), np.empty(lower.size)
    for i in range(low.size):
        low[i], high[i] = max(lower[i], -radius), min(upper[i], radius)
    return low, high


@kernel
def moved(x: Vector, length: float, step: Vector, xl: Vector, xu: Vector) -> Vector:
    """x + length·step, exactly on each bound that the step reaches."""
    result = np.empty(x.size)
    for i in range(x.size):
        change = length * step[i]
        if change <= xl[i] - x[i]:
            result[i] = xl[i]
        elif change >= xu[i] - x[i]:
            result[i] = xu[i]
        else:
            result[i] = x[i] + change
    return result
