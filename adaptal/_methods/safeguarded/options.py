"""The options of the safeguarded family."""

from dataclasses import dataclass
from typing import Literal

from ..._steps.box_qp import StepName
from ..options import FamilyOptions


@dataclass(frozen=True)
class SafeguardedOptions(FamilyOptions):
    """`docs/safeguarded.md` describes each field."""

    penalty_function: Literal["phr", "hyperbolic", "exponential", "log-sigmoid"] = "phr"
    multipliers: Literal["safeguarded", "classical", "none"] = "safeguarded"
    multiplier_bound: float = 1e16
    initial_multiplier: float | None = None
    penalty_rule: Literal["tau-test", "constant"] = "tau-test"
    progress_measure: Literal["shifted", "product"] = "shifted"
    initial_rho: float | None = None
    tau: float = 0.5
    gamma: float = 10.0
    outer_test: Literal["plain", "scaled", "scaled-fallback"] = "plain"
    inner_test: Literal["plain", "scaled", "adaptive"] = "plain"
    acceleration: bool = True
    accelerate_from: Literal["anywhere", "near"] = "anywhere"
    feasibility_attempt: bool = True
    best_point: bool = True
    max_outer: int = 50
    max_inner: int = 1000
    model_steps_after: int | None = 10
    paper: bool = False
    step: StepName = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("initial_rho", "initial_multiplier", "max_outer", "max_inner")
        if not self.tau < 1:
            raise ValueError(f"tau must be below 1, got {self.tau!r}")
        if not 1 < self.gamma < float("inf"):
            raise ValueError(f"gamma must be above 1 and finite, got {self.gamma!r}")

    def default_tol(self, preset_tol: float) -> float:
        return 1e-8 if self.paper else preset_tol
