"""The quadratic model q(s) = gᵀs + ½sᵀBs, with B = w·H + JᵀJ applied as products."""

from typing import NamedTuple

from .._core.jit import either_way
from .._core.matrices import (
    Hessian,
    Jacobian,
    Operator,
    Vector,
    operator_kernel,
    times,
    transpose_times,
)
from .._core.vectors import add_multiple, dot


class Quadratic(NamedTuple):
    """Kernels take these as their first arguments, as in ``reduction(*model, step, True)``."""

    gradient: Vector
    hessian: Hessian
    weight: float
    jacobian: Jacobian

    @property
    def matrix_free(self) -> bool:
        return isinstance(self.hessian, Operator) or isinstance(self.jacobian, Operator)


@either_way
def model_times(hessian: Hessian, weight: float, jacobian: Jacobian, vector: Vector) -> Vector:
    """Bv."""
    product = transpose_times(jacobian, times(jacobian, vector))
    add_multiple(product, weight, times(hessian, vector))
    return product


@either_way
def curvature(hessian: Hessian, weight: float, jacobian: Jacobian, step: Vector) -> float:
    """sᵀBs."""
    change = times(jacobian, step)
    return weight * dot(step, times(hessian, step)) + dot(change, change)


@either_way
def model_reduction(
    gradient: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    step: Vector,
    convexified: bool,
) -> float:
    """Δq(s), or Δq̃(s) of the convexified model, in which ½sᵀBs counts only when positive."""
    bend = curvature(hessian, weight, jacobian, step)
    return -dot(gradient, step) - 0.5 * (max(bend, 0.0) if convexified else bend)


reduction = operator_kernel(model_reduction)


@either_way
def violation_reduction(feasibility_gradient: Vector, jacobian: Jacobian, step: Vector) -> float:
    """Δq_v(s) = ½‖c‖² − ½‖c + Js‖², from Jᵀc."""
    change = times(jacobian, step)
    return -dot(feasibility_gradient, step) - 0.5 * dot(change, change)
