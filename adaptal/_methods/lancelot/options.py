"""The options of the LANCELOT family."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

from ..bound_constrained.options import BoundConstrainedOptions


@dataclass(frozen=True)
class LancelotOptions(BoundConstrainedOptions):
    """`docs/lancelot.md` describes each field."""

    max_steering_cuts: int | None = None
    direction_model: Literal["newton", "steering"] = "newton"
    cauchy_search: Literal["auto", "exact", "backtracking"] = "auto"

    published: ClassVar[Mapping[str, float]] = {"initial_penalty": 0.1}
    published_preconditioner = "band"
    released_preconditioner = "diagonal"

    def default_tol(self, preset_tol: float) -> float:
        return 1e-6 if self.paper else preset_tol
