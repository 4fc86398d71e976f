"""The paper's six methods."""

from dataclasses import replace

from ..method import Method
from .options import SteeringOptions
from .solver import solve_by_steering


def _preset(name: str, description: str, options: SteeringOptions) -> Method:
    return Method(name, description, solve_by_steering, options, tol=1e-5, max_iter=10_000)


_AAL = SteeringOptions()
_BAL = replace(_AAL, steering=False, multiplier_rule="basic")
_SAFE = replace(_AAL, steering_floor=1e-4)


def _trust_region(options: SteeringOptions) -> SteeringOptions:
    return replace(options, acceptance="trust-region")


PRESETS = (
    _preset("bal-ls", "basic AL, line search", _BAL),
    _preset("aal-ls", "adaptive AL (steering), line search", _AAL),
    _preset("aal-ls-safe", "aal-ls, without steering once μ ≤ 1e-4", _SAFE),
    _preset("bal-tr", "basic AL, trust region", _trust_region(_BAL)),
    _preset("aal-tr", "adaptive AL (steering), trust region", _trust_region(_AAL)),
    _preset("aal-tr-safe", "aal-tr, without steering once μ ≤ 1e-4", _trust_region(_SAFE)),
)
