"""Steering: lower μ until the Cauchy step makes enough progress towards linearized feasibility."""

from typing import NamedTuple

from ..._core.matrices import Hessian, Vector
from ..._steps.acceptance import Acceptance
from ..._steps.cauchy import feasibility_cauchy, lagrangian_cauchy
from ..._steps.quadratic import Quadratic
from .iterate import Iterate

STEERING_CUT = 0.7
_FEASIBILITY_SHARE = 1e-4  # κ3
_TARGET_SHARE = 0.9  # κ_t


class CauchyStep(NamedTuple):
    model: Quadratic
    step: Vector  # s̄
    decrease: float  # Δq̃(s̄), or Δq(s̄) in a trust region method
    violation_decrease: float  # Δq_v(s̄)
    radius: float  # Θ


def cauchy_step(
    iterate: Iterate,
    hessian: Hessian,
    acceptance: Acceptance,
    stretch: float = 2.0,
    missed: float = 0.0,
) -> CauchyStep:
    """Algorithm 2 for the present μ. `stretch` is Γ and `missed` is ε_k; the defaults are BAL's."""
    model = Quadratic(iterate.gradient, hessian, iterate.penalty, iterate.point.jacobian)
    radius = stretch * acceptance.radius(iterate.augmented_measure[0])
    step, decrease, violation_decrease = lagrangian_cauchy(
        *model,
        iterate.feasibility_gradient,
        iterate.lower,
        iterate.upper,
        radius,
        missed,
        acceptance.convexified,
    )
    return CauchyStep(model, step, decrease, violation_decrease, radius)


def required_decrease(iterate: Iterate, attainable: float, target: float) -> float:
    """The right side of (13c), for Δq_v(r̄) = `attainable` and t_j = `target`."""
    aim = _TARGET_SHARE * target
    to_target = 0.5 * (iterate.violation * iterate.violation - aim * aim)
    return min(_FEASIBILITY_SHARE * attainable, to_target)


def steered_step(
    iterate: Iterate, hessian: Hessian, acceptance: Acceptance, target: float, floor: float
) -> tuple[CauchyStep, int]:
    """Lines 16 to 25 of Algorithm 3: a Cauchy step that meets (13c), and the cuts of μ it took.

    There is no cut once μ ≤ `floor`.
    """
    _, attainable, missed, stretch = feasibility_cauchy(
        iterate.feasibility_gradient,
        iterate.point.jacobian,
        iterate.lower,
        iterate.upper,
        acceptance.radius(iterate.feasibility_measure[0]),
    )
    required, cuts = required_decrease(iterate, attainable, target), 0
    while True:
        cauchy = cauchy_step(iterate, hessian, acceptance, stretch, missed)
        enough = cauchy.violation_decrease >= required and iterate.augmented_measure[0] > 0
        if enough or iterate.penalty <= floor or not iterate.cut_penalty(STEERING_CUT):
            return cauchy, cuts
        cuts += 1
