"""The options of the barrier method."""

from dataclasses import dataclass, replace
from typing import Self

from ..._linalg.backends import BackendName, require_backend
from ..options import Options


@dataclass(frozen=True)
class BarrierOptions(Options):
    """`docs/barrier.md` describes each field."""

    steering: bool = False
    initial_penalty: float = 1e-12
    initial_barrier: float | None = None
    factorization: BackendName = "auto"

    def __post_init__(self) -> None:
        self._require_positive("initial_penalty", "initial_barrier")
        require_backend(self.factorization)

    def warm_up_variants(self) -> list[Self]:
        sparse = replace(self, factorization="qdldl"), replace(self, factorization="supernodal")
        return [self, *sparse]
