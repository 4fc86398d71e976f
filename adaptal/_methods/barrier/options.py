"""The options of the barrier method."""

from dataclasses import dataclass

from ..options import FamilyOptions


@dataclass(frozen=True)
class BarrierOptions(FamilyOptions):
    """`docs/barrier.md` describes each field."""

    steering: bool = False
    initial_penalty: float = 1e-12
    initial_barrier: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("initial_penalty", "initial_barrier")


@dataclass(frozen=True)
class AutoOptions(BarrierOptions):
    fallback: bool = True
