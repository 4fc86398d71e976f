"""Steering: lower μ until the Cauchy step makes enough progress towards linearized feasibility."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..._core.matrices import Vector
from ..._steps.quadratic import Quadratic
from .iterate import Iterate

STEERING_CUT = 0.7
_TARGET_SHARE = 0.9  # κ_t


class CauchyStep(NamedTuple):
    model: Quadratic
    step: Vector  # s̄
    decrease: float  # Δq̃(s̄), or Δq(s̄) in a trust region method
    violation_decrease: float  # Δq_v(s̄)
    radius: float  # Θ


def required_decrease(iterate: Iterate, share: float, attainable: float, target: float) -> float:
    """The right side of (13c), for κ3 = `share`, Δq_v(r̄) = `attainable` and t_j = `target`."""
    aim = _TARGET_SHARE * target
    to_target = 0.5 * (iterate.violation * iterate.violation - aim * aim)
    return min(share * attainable, to_target)


def steer(
    iterate: Iterate,
    search: Callable[[], CauchyStep],
    required: float,
    floor: float,
    most_cuts: float = math.inf,
    factor: float = STEERING_CUT,
) -> tuple[CauchyStep, int]:
    """Cut μ until `search` finds a step that meets (13c); return that step and the cuts it took.

    There is no cut once μ ≤ `floor`.
    """
    cuts = 0
    while True:
        cauchy = search()
        enough = cauchy.violation_decrease >= required and iterate.augmented_measure[0] > 0
        allowed = iterate.penalty > floor and cuts < most_cuts
        if enough or not allowed or not iterate.cut_penalty(factor):
            return cauchy, cuts
        cuts += 1
