"""The options of the steering family."""

import math
from dataclasses import dataclass
from typing import Literal

from ..bound_constrained.options import BoundConstrainedOptions


@dataclass(frozen=True)
class SteeringOptions(BoundConstrainedOptions):
    """`docs/steering.md` describes each field."""

    acceptance: Literal["line-search", "trust-region"] = "line-search"
    multiplier_rule: Literal["basic", "adaptive"] = "adaptive"
    multiplier_bound: float = math.inf
