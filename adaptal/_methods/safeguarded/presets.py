"""The published members of the safeguarded family."""

from dataclasses import replace

from ..method import Method
from .options import SafeguardedOptions
from .solver import solve_safeguarded


def _preset(name: str, description: str, options: SafeguardedOptions) -> Method:
    return Method(name, description, solve_safeguarded, options, tol=1e-6, max_iter=100_000)


_ALGENCAN = SafeguardedOptions()
_SCALED = replace(_ALGENCAN, outer_test="scaled")
_PHR = replace(_ALGENCAN, acceleration=False, feasibility_attempt=False, progress_measure="product")
_CLASSICAL = replace(_PHR, multipliers="classical")
_FIXED = replace(_CLASSICAL, penalty_rule="constant", initial_rho=1.0, max_outer=50_000)
_SMOOTH = replace(_CLASSICAL, gamma=2.0, max_outer=500)
_HYPERBOLIC = replace(
    _SMOOTH, penalty_function="hyperbolic", initial_multiplier=100.0, initial_rho=1e-2, tau=0.1
)

PRESETS = (
    _preset("algencan", "safeguarded PHR AL with Newton acceleration", _ALGENCAN),
    _preset("algencan-scaled", "algencan with the scaled outer test", _SCALED),
    _preset(
        "algencan-scaled-inner",
        "algencan with scaled outer and subproblem tests",
        replace(_SCALED, inner_test="scaled"),
    ),
    _preset(
        "algencan-adaptive",
        "algencan with adaptive subproblem tolerances, quick to detect infeasibility",
        replace(_ALGENCAN, inner_test="adaptive"),
    ),
    _preset("phr", "safeguarded PHR AL, without acceleration", _PHR),
    _preset("penalty", "quadratic penalty, without multipliers", replace(_PHR, multipliers="none")),
    _preset("phr-fixed", "classical PHR AL with a constant penalty", _FIXED),
    _preset("hyperbolic", "hyperbolic AL", _HYPERBOLIC),
    _preset("exponential", "exponential AL", replace(_SMOOTH, penalty_function="exponential")),
    _preset("log-sigmoid", "log-sigmoid AL", replace(_SMOOTH, penalty_function="log-sigmoid")),
)
