"""The options of the LANCELOT family."""

from dataclasses import dataclass
from typing import Literal

from ..bound_constrained.options import BoundConstrainedOptions


@dataclass(frozen=True)
class LancelotOptions(BoundConstrainedOptions):
    """`docs/lancelot.md` describes each field."""

    initial_penalty: float = 0.1
    max_steering_cuts: int | None = None
    direction_model: Literal["newton", "steering"] = "newton"
    cauchy_search: Literal["auto", "exact", "backtracking"] = "auto"

    def default_tol(self, preset_tol: float) -> float:
        return 1e-6 if self.paper else preset_tol
