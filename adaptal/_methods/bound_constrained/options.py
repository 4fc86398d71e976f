"""The options that both families have."""

from dataclasses import dataclass

from ..._steps.box_qp import StepName
from ..options import FamilyOptions


@dataclass(frozen=True)
class BoundConstrainedOptions(FamilyOptions):
    steering: bool = True
    steering_floor: float = 0.0
    paper: bool = False
    step: StepName = "auto"
    initial_penalty: float = 1.0
    violation_target: float | None = None
    stationarity_target: float | None = None
    restarts: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("initial_penalty", "violation_target", "stationarity_target")
