"""The options that both families have."""

from dataclasses import dataclass, replace
from typing import Self

from ..._linalg.backends import BackendName, require_backend
from ..._steps.box_qp import StepName
from ..options import Options


@dataclass(frozen=True)
class BoundConstrainedOptions(Options):
    steering: bool = True
    steering_floor: float = 0.0
    paper: bool = False
    step: StepName = "auto"
    factorization: BackendName = "auto"
    initial_penalty: float = 1.0
    violation_target: float | None = None
    stationarity_target: float | None = None
    restarts: int = 2

    def __post_init__(self) -> None:
        self._require_positive("initial_penalty", "violation_target", "stationarity_target")
        require_backend(self.factorization)

    def warm_up_variants(self) -> list[Self]:
        if self.paper or self.step != "auto":
            return [self]
        by_factors = replace(self, step="factorization")
        sparse = (replace(by_factors, factorization=name) for name in ("qdldl", "supernodal"))
        return [replace(self, step="cg"), by_factors, *sparse]
