"""The two Cauchy searches of Curtis, Gould, Jiang and Robinson, in ∞-norm trust regions."""

from .._core.matrices import Hessian, Jacobian, Vector, operator_kernel
from .._core.vectors import descent_step, dot, largest
from .quadratic import model_reduction, violation_reduction

BACKTRACK = 0.5  # γ
CAUCHY_DECREASE = 1e-4  # ε_r
# Enough halvings to take any finite step to 0, where both conditions hold.
_MOST_HALVINGS = 2200


@operator_kernel
def feasibility_cauchy(
    feasibility_gradient: Vector, jacobian: Jacobian, lower: Vector, upper: Vector, radius: float
) -> tuple[Vector, float, float, float]:
    """Algorithm 1: the step r̄ that satisfies (9) within the radius θ, then Δq_v(r̄), ε_k and Γ."""
    length, stretch = 1.0, 2.0
    step = descent_step(feasibility_gradient, length, lower, upper)
    while largest(step) > radius and length > 0:
        stretch = min(2.0, 0.5 * (1 + largest(step) / radius)) if radius > 0 else 2.0
        length *= BACKTRACK
        step = descent_step(feasibility_gradient, length, lower, upper)
    missed, decrease = 0.0, 0.0
    for _ in range(_MOST_HALVINGS):
        decrease = violation_reduction(feasibility_gradient, jacobian, step)
        slope = dot(step, feasibility_gradient)
        if slope == 0 or decrease >= -CAUCHY_DECREASE * slope:
            break
        missed = max(missed, -decrease / slope)
        length *= BACKTRACK
        step = descent_step(feasibility_gradient, length, lower, upper)
    return step, decrease, missed, stretch


@operator_kernel
def lagrangian_cauchy(
    gradient: Vector,
    hessian: Hessian,
    weight: float,
    jacobian: Jacobian,
    feasibility_gradient: Vector,
    lower: Vector,
    upper: Vector,
    radius: float,
    missed: float,
    convexified: bool,
) -> tuple[Vector, float, float]:
    """Algorithm 2: the step s̄ that satisfies (12) within the radius Θ, then Δq̃(s̄) and Δq_v(s̄).

    `missed` is ε_k of Algorithm 1.
    """
    length, decrease = 1.0, 0.0
    for _ in range(_MOST_HALVINGS):
        step = descent_step(gradient, length, lower, upper)
        if largest(step) <= radius:
            decrease = model_reduction(gradient, hessian, weight, jacobian, step, convexified)
            if decrease >= -0.5 * (missed + CAUCHY_DECREASE) * dot(step, gradient):
                break
        length *= BACKTRACK
    return step, decrease, violation_reduction(feasibility_gradient, jacobian, step)
