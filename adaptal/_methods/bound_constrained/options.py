"""The options that both families have."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from ..._steps.box_qp import StepName
from ..._steps.preconditioner import PreconditionerName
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
    preconditioner: Literal["auto", "none", "diagonal", "band"] = "auto"

    published: ClassVar[Mapping[str, float]] = {"initial_penalty": 1.0}
    published_preconditioner: ClassVar[PreconditionerName] = "diagonal"
    released_preconditioner: ClassVar[PreconditionerName] = "none"
    """The paper setting's, before it was an option."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("initial_penalty", "violation_target", "stationarity_target")

    def chosen_preconditioner(self) -> PreconditionerName:
        usual = self.published_preconditioner if self.paper else "diagonal"
        return usual if self.preconditioner == "auto" else self.preconditioner

    def as_recorded(self, recorded: Mapping[str, Any]) -> dict[str, Any]:
        former, released = super().as_recorded(recorded), self.released_preconditioner
        was_released = recorded.get("preconditioner", released) == released
        if self.paper and self.preconditioner == "auto" and was_released:
            former["preconditioner"] = released
        return former
