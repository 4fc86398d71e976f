"""Moving on and between the faces of a box: what the active-set solvers share."""

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Hessian, Jacobian, Mask, Vector
from .._core.vectors import add_multiple, combined, dot
from .quadratic import model_times


@kernel
def interior(step: Vector, lower: Vector, upper: Vector) -> Mask:
    free = np.empty(step.size, np.bool_)
    for i in range(step.size):
        free[i] = lower[i] < step[i] < upper[i]
    return free


@kernel
def on_face(vector: Vector, free: Mask) -> Vector:
    """The vector with zeros for the variables that are held."""
    result = np.empty(vector.size)
    for i in range(vector.size):
        result[i] = vector[i] if free[i] else 0.0
    return result


@kernel
def breakpoints(
    step: Vector, direction: Vector, lower: Vector, upper: Vector
) -> tuple[float, float]:
    """How far along `direction` the first and the last moving variable meet their bounds."""
    first, last = np.inf, 0.0
    for i in range(step.size):
        if direction[i] != 0:
            length = ((upper[i] if direction[i] > 0 else lower[i]) - step[i]) / direction[i]
            first, last = min(first, length), max(last, length)
    return first, last


@kernel
def along_path(
    step: Vector, length: float, direction: Vector, lower: Vector, upper: Vector
) -> Vector:
    """P(step + length·direction), exactly on each bound whose breakpoint is reached."""
    result = step.copy()
    for i in range(step.size):
        if direction[i] != 0:
            bound = upper[i] if direction[i] > 0 else lower[i]
            reached = length >= (bound - step[i]) / direction[i]
            result[i] = bound if reached else step[i] + length * direction[i]
    return result


@kernel
def hold_blocked(free: Mask, step: Vector, direction: Vector, lower: Vector, upper: Vector) -> int:
    """Hold the free variables that `direction` presses against a bound; return how many."""
    count = 0
    for i in range(step.size):
        if free[i] and (step[i] >= upper[i] if direction[i] > 0 else step[i] <= lower[i]):
            free[i] = direction[i] == 0
            count += direction[i] != 0
    return count


@kernel
def wrong_signs(slope: Vector, step: Vector, free: Mask, lower: Vector, upper: Vector) -> Vector:
    """For each held variable, how negative its bound's multiplier is; 0 if it is not."""
    amounts = np.zeros(step.size)
    for i in range(step.size):
        if not free[i] and (step[i] < upper[i] if slope[i] < 0 else step[i] > lower[i]):
            amounts[i] = abs(slope[i])
    return amounts


@kernel
def release(free: Mask, amounts: Vector, threshold: float) -> int:
    """Free the variables whose amount is above the threshold; return how many."""
    count = 0
    for i in range(free.size):
        if amounts[i] > threshold:
            free[i] = True
            count += 1
    return count


@either_way
def search_path(
    slope: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    step: Vector,
    direction: Vector,
    lower: Vector,
    upper: Vector,
) -> tuple[Vector, Vector, float]:
    """Lower q along the projected path from `step`, where its gradient is `slope`.

    Returns the new step, the gradient there and the decrease. The search backtracks from the
    minimizer on the unprojected line, and never stops short of the first breakpoint.
    """
    product = model_times(hessian, weight, jacobian, direction)
    descent, bend = -dot(slope, direction), dot(direction, product)
    if not descent > 0:
        return step, slope, 0.0
    first, last = breakpoints(step, direction, lower, upper)
    length = min(descent / bend, last) if bend > 0 else min(last, 1e3 * first)
    plain = min(length, first)
    plain_decrease = plain * (descent - 0.5 * plain * bend)
    for _ in range(30):
        if length <= first:
            break
        trial = along_path(step, length, direction, lower, upper)
        change = combined(-1.0, step, trial)
        slope_change = model_times(hessian, weight, jacobian, change)
        decrease = -dot(slope, change) - 0.5 * dot(change, slope_change)
        if decrease > plain_decrease:
            add_multiple(slope_change, 1.0, slope)
            return trial, slope_change, decrease
        length *= 0.5
    trial = along_path(step, plain, direction, lower, upper)
    return trial, combined(plain, product, slope), plain_decrease
