"""Generalized Cauchy points of q on the projected path s(t) = P(−t·g), in a box that contains 0.

The box includes the trust region, so it is finite.
"""

import numpy as np
from numpy.typing import NDArray

from .._core.jit import kernel
from .._core.matrices import Hessian, Jacobian, Sparse, Symmetric, Vector, operator_kernel, times
from .._core.vectors import descent_step, dot, largest
from .quadratic import Quadratic, model_reduction, model_times

ARMIJO_SHARE = 0.01
_MOST_HALVINGS = 2200
_LONGEST = 1e300
# A slope or curvature that updates have brought this far down is mostly their rounding error.
_CANCELLED = 1e-8


def exact_cauchy(model: Quadratic, lower: Vector, upper: Vector) -> Vector:
    """The first local minimizer of q along the path (Conn, Gould and Toint).

    On operators, each piece of the path costs a product with B. With matrices, it costs the
    entries of the variable that has stopped.
    """
    gradient, hessian, weight, jacobian = model
    ends, length = _breakpoints(gradient, lower, upper), 0.0
    while True:
        length, slope, bend, found = _search_piece(*model, ends, length, lower, upper)
        if found:
            return _on_path(gradient, ends, length, lower, upper)[0]
        if isinstance(hessian, Symmetric) and isinstance(jacobian, Sparse):
            order = np.argsort(ends)
            length = _pass_pieces(
                gradient, hessian, weight, jacobian, ends, order, length, slope, bend
            )
        else:
            length = ends[ends > length].min()


@operator_kernel
def backtracking_cauchy(
    gradient: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    lower: Vector,
    upper: Vector,
) -> Vector:
    """Halve t, from the end of the path, until Δq(s) ≥ −`ARMIJO_SHARE`·gᵀs (Moré)."""
    length = largest(_breakpoints(gradient, lower, upper))
    for _ in range(_MOST_HALVINGS):
        step = descent_step(gradient, length, lower, upper)
        decrease = model_reduction(gradient, hessian, weight, jacobian, step, False)
        if decrease >= -ARMIJO_SHARE * dot(gradient, step):
            break
        length *= 0.5
    return step


@kernel
def _breakpoints(gradient: Vector, lower: Vector, upper: Vector) -> Vector:
    """The t at which each variable stops."""
    ends = np.zeros(gradient.size)
    for i in range(ends.size):
        if gradient[i] != 0:
            ends[i] = min(-(lower[i] if gradient[i] > 0 else upper[i]) / gradient[i], _LONGEST)
    return ends


@kernel
def _on_path(
    gradient: Vector, ends: Vector, length: float, lower: Vector, upper: Vector
) -> tuple[Vector, Vector, float]:
    """s(t), exactly on the bounds that it has reached; the direction from there; the next end."""
    step = descent_step(gradient, length, lower, upper)
    direction, next_end = np.zeros(step.size), np.inf
    for i in range(step.size):
        if ends[i] > length:
            direction[i], next_end = -gradient[i], min(next_end, ends[i])
        elif 0 < ends[i] < _LONGEST:
            step[i] = lower[i] if gradient[i] > 0 else upper[i]
    return step, direction, next_end


@operator_kernel
def _search_piece(
    gradient: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    ends: Vector,
    length: float,
    lower: Vector,
    upper: Vector,
) -> tuple[float, float, float, bool]:
    """On the piece that starts at t = `length`: t, q′ and q″ there, and whether the search ends.

    If it does, the t returned is the minimizer's.
    """
    step, direction, end = _on_path(gradient, ends, length, lower, upper)
    product = model_times(hessian, weight, jacobian, direction)
    slope, bend = dot(gradient, direction) + dot(step, product), dot(direction, product)
    if not slope < 0:
        return length, slope, bend, True
    if slope + (end - length) * bend > 0:
        return length - slope / bend, slope, bend, True
    return length, slope, bend, False


@kernel
def _pass_pieces(
    gradient: Vector,
    hessian: Symmetric,
    weight: float,
    jacobian: Sparse,
    ends: Vector,
    order: NDArray[np.intp],
    length: float,
    slope: float,
    bend: float,
) -> float:
    """Pass the piece at t = `length`, and each next one on which q clearly falls throughout.

    The path is s = held + t·direction, and q′ and q″ are updated as each variable stops.
    """
    held, direction = np.zeros(ends.size), np.zeros(ends.size)
    for i in range(ends.size):
        if ends[i] > length:
            direction[i] = -gradient[i]
        else:
            held[i] = -gradient[i] * ends[i]
    held_image, image = times(jacobian, held), times(jacobian, direction)
    lower_rows = Sparse(hessian.indptr, hessian.indices, hessian.data, ends.size)
    upper_rows, columns = _transposed(lower_rows), _transposed(jacobian)
    least_slope, least_bend, start = _CANCELLED * slope, _CANCELLED * abs(bend), length
    for i in order:
        if ends[i] <= start:
            continue
        at_end = slope + (ends[i] - length) * bend
        unclear = not max(slope, at_end) < least_slope or abs(bend) < least_bend
        if unclear and start < length < ends[i]:
            break
        slope, length, speed = at_end, ends[i], direction[i]
        # Row i of B times `held`, times `direction`, and its diagonal entry.
        by_held, by_direction, diagonal = 0.0, 0.0, 0.0
        for rows in (lower_rows, upper_rows):
            for k in range(rows.indptr[i], rows.indptr[i + 1]):
                j = rows.indices[k]
                entry = weight * rows.data[k] * (0.5 if j == i else 1.0)
                by_held += entry * held[j]
                by_direction += entry * direction[j]
                diagonal += entry if j == i else 0.0
        for k in range(columns.indptr[i], columns.indptr[i + 1]):
            row, entry = columns.indices[k], columns.data[k]
            by_held += entry * held_image[row]
            by_direction += entry * image[row]
            diagonal += entry * entry
            held_image[row] += entry * length * speed
            image[row] -= entry * speed
        slope -= speed * (gradient[i] + by_held + length * by_direction)
        bend += speed * (speed * diagonal - 2 * by_direction)
        held[i], direction[i] = length * speed, 0.0
    return length


@kernel
def _transposed(matrix: Sparse) -> Sparse:
    indptr = np.zeros(matrix.columns + 1, np.int32)
    for column in matrix.indices:
        indptr[column + 1] += 1
    for column in range(matrix.columns):
        indptr[column + 1] += indptr[column]
    filled = indptr.copy()
    indices, data = np.empty(matrix.data.size, np.int32), np.empty(matrix.data.size)
    for row in range(matrix.indptr.size - 1):
        for k in range(matrix.indptr[row], matrix.indptr[row + 1]):
            place = filled[matrix.indices[k]]
            indices[place], data[place] = row, matrix.data[k]
            filled[matrix.indices[k]] += 1
    return Sparse(indptr, indices, data, matrix.indptr.size - 1)
