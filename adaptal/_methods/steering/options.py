"""The options of the steering family."""

import math
from dataclasses import dataclass
from typing import Literal

from ..bound_constrained.iterate import PENALTY_CUT
from ..bound_constrained.options import BoundConstrainedOptions
from ..bound_constrained.steer import STEERING_CUT


@dataclass(frozen=True)
class SteeringOptions(BoundConstrainedOptions):
    """`docs/steering.md` describes each field."""

    acceptance: Literal["line-search", "trust-region"] = "line-search"
    multiplier_rule: Literal["basic", "adaptive"] = "adaptive"
    multiplier_bound: float = math.inf
    steering_cut: float = STEERING_CUT
    penalty_cut: float = PENALTY_CUT

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("steering_cut", "penalty_cut"):
            if not 0 < getattr(self, name) <= 0.99:
                raise ValueError(f"{name} must be in (0, 0.99], got {getattr(self, name)!r}")
