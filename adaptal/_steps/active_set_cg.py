"""The active-set conjugate gradient method of Curtis et al., section 3.1.1, as written."""

import numpy as np

from .._core.matrices import Hessian, Jacobian, Vector, operator_kernel
from .._core.vectors import add_multiple, combined, dot, largest
from .faces import along_path, breakpoints, hold_blocked, interior, on_face, wrong_signs
from .preconditioner import Band, factor_on_face, turn
from .quadratic import model_times


@operator_kernel
def active_set_cg(
    gradient: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    band: Band,
    step: Vector,
    lower: Vector,
    upper: Vector,
    tolerance: float,
    most_products: int,
) -> Vector:
    """Lower q over the box from `step`, adding or releasing one bound at each restart.

    Stops at negative curvature, after 2n iterations on a face, or after n restarts.
    """
    n = step.size
    free = interior(step, lower, upper)
    slope = combined(1.0, model_times(hessian, weight, jacobian, step), gradient)
    for _ in range(n + 1):
        residual, factor, direction = on_face(slope, free), factor_on_face(band, free), np.zeros(n)
        fit = turn(direction, residual, factor, np.inf)
        blocked, iterations = False, 0
        while dot(residual, residual) > tolerance * tolerance and not blocked:
            product = model_times(hessian, weight, jacobian, direction)
            bend = dot(direction, product)
            if not bend > 0 or iterations == 2 * n or most_products == 0:
                return step
            iterations, most_products = iterations + 1, most_products - 1
            length = min(fit / bend, breakpoints(step, direction, lower, upper)[0])
            step = along_path(step, length, direction, lower, upper)
            add_multiple(slope, length, product)
            blocked = hold_blocked(free, step, direction, lower, upper) > 0
            residual = on_face(slope, free)
            fit = turn(direction, residual, factor, fit)
        if not blocked:
            amounts = wrong_signs(slope, step, free, lower, upper)
            if largest(amounts) <= tolerance:
                break
            free[amounts.argmax()] = True
    return step
