"""The options of the steering family."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from ..bound_constrained.iterate import Iterate
from ..bound_constrained.options import BoundConstrainedOptions


@dataclass(frozen=True)
class SteeringOptions(BoundConstrainedOptions):
    """`docs/steering.md` describes each field."""

    acceptance: Literal["line-search", "trust-region"] = "line-search"
    steering_rule: Literal["cauchy"] | Callable[[Any], Any] = "cauchy"
    multiplier_rule: Literal["basic", "adaptive"] | Callable[[Any], Any] = "adaptive"
    penalty_rule: Literal["basic", "none"] | Callable[[Any], Any] = "basic"
    multiplier_bound: float = math.inf
    steering_cut: float | None = None
    penalty_cut: float = Iterate.penalty_cut
    subproblem_tol: float | None = None

    published: ClassVar[Mapping[str, float]] = {
        "initial_penalty": 1.0,
        "steering_cut": Iterate.steering_cut,
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("subproblem_tol")
        if callable(self.steering_rule) and not self.steering:
            raise ValueError("steering_rule needs a method that steers, such as aal-ls")
        for name in ("steering_cut", "penalty_cut"):
            if (cut := getattr(self, name)) is not None and not 0 < cut <= 0.99:
                raise ValueError(f"{name} must be in (0, 0.99], got {cut!r}")
