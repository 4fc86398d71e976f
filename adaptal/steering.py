"""Your own rules for the penalty and the multipliers of the steering methods.

A rule is a function of a `State`, given as the option `steering_rule`, `multiplier_rule` or
`penalty_rule`. The functions here are the published rules, for yours to call or to start from.
"""

from ._methods.steering.state import State
from ._methods.steering.updates import (
    adaptive_multipliers,
    basic_multipliers,
    basic_penalty,
    cauchy_steering,
)

__all__ = ["State", "adaptive_multipliers", "basic_multipliers", "basic_penalty", "cauchy_steering"]
