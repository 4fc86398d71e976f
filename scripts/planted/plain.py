"""A problem whose data are of size 1, and the check of a claim about it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .functions import Array, Smooth

TRUE_VIOLATION, TRUE_GAP = 1e-4, 1e-3
CLEAR_MARGIN = 1e-2


class Row(NamedTuple):
    function: Smooth
    lower: float = -np.inf
    upper: float = np.inf


@dataclass
class Plain:
    """A problem to be minimized, and what is known of its answer."""

    objective: Smooth
    rows: list[Row]
    xl: Array
    xu: Array
    x: Array | None = None  # A solution, with ∇f + Jᵀy + z = 0.
    y: Array | None = None
    z: Array | None = None
    minima: list[float] = field(default_factory=list)  # f at every local minimum.
    ray: tuple[Array, Array] | None = None  # A feasible point, and a direction of endless descent.
    traps: dict[str, Array] = field(default_factory=dict)  # Starts that first derivatives miss.

    def __post_init__(self) -> None:
        self.n, self.m = self.xl.size, len(self.rows)
        self.cl = np.array([row.lower for row in self.rows])
        self.cu = np.array([row.upper for row in self.rows])
        if self.x is not None:
            self.y = np.zeros(self.m) if self.y is None else self.y
            self.z = np.zeros(self.n) if self.z is None else self.z
            self.minima = self.minima or [self.objective(self.x)[0]]

    def at(self, x: Array) -> tuple[Array, Array, Array]:
        """Values, gradients and Hessians, each of the objective and then of the rows."""
        with np.errstate(all="ignore"):
            jets = [self.objective(x), *(row.function(x) for row in self.rows)]
        values, gradients, hessians = map(np.array, zip(*jets, strict=True))
        return values, gradients, hessians

    def limits(self, x: Array) -> tuple[Array, Array, Array, Array]:
        """Values, normals, lower and upper limits, each of the rows and then of the variables."""
        values, gradients, _ = self.at(x)
        normals = np.vstack([gradients[1:], np.eye(self.n)])
        return np.r_[values[1:], x], normals, np.r_[self.cl, self.xl], np.r_[self.cu, self.xu]

    def violation(self, x: Array) -> float:
        values, _, lower, upper = self.limits(x)
        return float(np.max(np.abs(values - np.clip(values, lower, upper))))

    def gap(self, x: Array) -> float:
        """The relative distance of f(x) from the nearest value of a local minimum."""
        value = self.at(x)[0][0]
        return min((abs(value - f) / max(1, abs(f)) for f in self.minima), default=np.inf)

    def kkt_error(self, x: Array, y: Array) -> float:
        """The largest error in the first-order conditions, divided by nothing."""
        values, _, lower, upper = self.limits(x)
        gradients = self.at(x)[1]
        multipliers = np.r_[y, -gradients[0] - y @ gradients[1:]]
        room = np.where(multipliers > 0, upper - values, values - lower)
        return max(self.violation(x), np.max(np.abs(multipliers) * np.clip(room, 0, 1)))

    def active(self, x: Array) -> Array:
        values, _, lower, upper = self.limits(x)
        return np.minimum(values - lower, upper - values) < 1e-8

    def restored(self, x: Array) -> Array:
        """A feasible point near x if Gauss-Newton steps find one, and else a compromise."""
        held = np.zeros(self.m + self.n, dtype=bool)
        for _ in range(20):
            values, normals, lower, upper = self.limits(x)
            excess = values - np.clip(values, lower, upper)
            if not 1e-14 < np.abs(excess).max() < 1e6:
                break
            held |= (excess != 0) | (lower == upper)
            step = np.linalg.lstsq(normals[held], excess[held], rcond=1e-10)[0]
            x = np.clip(x - step, self.xl, self.xu)
        return x
