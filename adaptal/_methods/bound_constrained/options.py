"""The options that both families have."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..._steps.box_qp import StepName
from ..options import FamilyOptions


@dataclass(frozen=True)
class BoundConstrainedOptions(FamilyOptions):
    steering: bool = True
    steering_floor: float = 0.0
    paper: bool = False
    step: StepName = "auto"
    initial_penalty: float | None = None
    violation_target: float | None = None
    stationarity_target: float | None = None
    restarts: int = 2

    published: ClassVar[Mapping[str, float]] = {"initial_penalty": 1.0}

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("initial_penalty", "violation_target", "stationarity_target")
