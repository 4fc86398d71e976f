"""The Cauchy steps of Algorithms 1 and 2, and steering by them."""

from functools import partial

from ..._core.matrices import Hessian
from ..._steps.acceptance import Acceptance
from ..._steps.cauchy import feasibility_cauchy, lagrangian_cauchy
from ..._steps.quadratic import Quadratic
from ..bound_constrained.iterate import Iterate
from ..bound_constrained.steer import CauchyStep, required_decrease, steer
from .options import SteeringOptions

_FEASIBILITY_SHARE = 1e-4  # κ3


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


def steered_step(
    iterate: Iterate,
    hessian: Hessian,
    acceptance: Acceptance,
    target: float,
    options: SteeringOptions,
) -> tuple[CauchyStep, int]:
    """Lines 16 to 25 of Algorithm 3: a Cauchy step that meets (13c), and the cuts of μ it took."""
    _, attainable, missed, stretch = feasibility_cauchy(
        iterate.feasibility_gradient,
        iterate.point.jacobian,
        iterate.lower,
        iterate.upper,
        acceptance.radius(iterate.feasibility_measure[0]),
    )
    required = required_decrease(iterate, _FEASIBILITY_SHARE, attainable, target)
    search = partial(cauchy_step, iterate, hessian, acceptance, stretch, missed)
    return steer(iterate, search, required, options.steering_floor, factor=options.steering_cut)
