"""The options of the steering family."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

from ..._linalg.backends import BackendName, require_backend
from ..._steps.box_qp import StepName
from ..options import Options


@dataclass(frozen=True)
class SteeringOptions(Options):
    """`docs/options.md` describes each field."""

    acceptance: Literal["line-search", "trust-region"] = "line-search"
    steering: bool = True
    steering_floor: float = 0.0
    multiplier_rule: Literal["basic", "adaptive"] = "adaptive"
    paper: bool = False
    step: StepName = "auto"
    factorization: BackendName = "auto"
    initial_penalty: float = 1.0
    violation_target: float | None = None
    stationarity_target: float | None = None
    multiplier_bound: float = math.inf

    def __post_init__(self) -> None:
        self._require_positive("initial_penalty", "violation_target", "stationarity_target")
        require_backend(self.factorization)

    def warm_up_variants(self) -> list[Self]:
        may_factorize = self.step == "auto" and not self.paper
        return [self, replace(self, step="factorization")] if may_factorize else [self]
