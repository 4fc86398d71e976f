"""Preconditioned active-set CG that adds and releases many bounds at a time."""

import numpy as np

from .._core.jit import either_way
from .._core.matrices import Hessian, Jacobian, Mask, Vector, operator_kernel
from .._core.vectors import add_multiple, combined, dot, largest
from .faces import hold_blocked, interior, on_face, release, search_path, wrong_signs
from .preconditioner import Band, factor_on_face, turn
from .quadratic import model_times


@operator_kernel
def projected_cg(
    gradient: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    band: Band,
    step: Vector,
    lower: Vector,
    upper: Vector,
    radius: float,
    tolerance: float,
    most_products: int,
    convexified: bool,
) -> tuple[Vector, bool]:
    """Lower q over the box from `step`; also says whether it finished within `most_products`.

    Each face is solved as if it had no bounds, and a projected search then adds those in the way.
    On a solved face, every bound with a wrong-signed multiplier is released.
    """
    free = interior(step, lower, upper)
    slope = combined(1.0, model_times(hessian, weight, jacobian, step), gradient)
    while most_products > 0:
        direction, products, curved = conjugate_gradients(
            slope, hessian, weight, jacobian, band, free, radius, tolerance, most_products
        )
        most_products -= products + 2
        if convexified and curved:
            break
        step, slope, decrease = search_path(
            slope, hessian, weight, jacobian, step, direction, lower, upper
        )
        if hold_blocked(free, step, direction, lower, upper):
            continue
        residual = on_face(slope, free)
        if decrease > 0 and dot(residual, residual) > 4 * (tolerance * tolerance):
            continue
        if not release(free, wrong_signs(slope, step, free, lower, upper), tolerance):
            return step, True
    return step, False


@either_way
def conjugate_gradients(
    slope: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    band: Band,
    free: Mask,
    radius: float,
    tolerance: float,
    most_products: int,
) -> tuple[Vector, int, bool]:
    """CG on one face, until it converges or has crossed the whole trust region."""
    total, direction = np.zeros(slope.size), np.zeros(slope.size)
    residual, factor = on_face(slope, free), factor_on_face(band, free)
    fit = turn(direction, residual, factor, np.inf)
    for products in range(most_products):
        if dot(residual, residual) <= tolerance * tolerance:
            return total, products, False
        product = on_face(model_times(hessian, weight, jacobian, direction), free)
        bend = dot(direction, product)
        far = np.divide(2 * radius + largest(total), largest(direction))
        if not bend * far > fit:
            add_multiple(total, far, direction)
            return total, products + 1, not bend > 0
        add_multiple(total, fit / bend, direction)
        add_multiple(residual, fit / bend, product)
        fit = turn(direction, residual, factor, fit)
    return total, most_products, False


face_direction = operator_kernel(conjugate_gradients)
