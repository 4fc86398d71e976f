"""What passes between the driver and a method."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from .._core.matrices import Vector
from .._core.rules import Rule, Rules
from .._core.status import Status
from .._core.vectors import clipped
from .._forms.fixed import without_fixed
from .._forms.frame import Frame, Framed
from .._forms.gate import Gate
from .._forms.model import Model, Point


@dataclass(frozen=True)
class Task:
    """All that a family knows of an attempt."""

    gate: Gate
    x0: Vector
    y0: Vector | None
    tol: float
    rules: Rules
    counts: Counter[str] = field(default_factory=Counter)
    """For a family's own counts, which add up over all attempts."""
    frame: Frame | None = None

    def begin(self, push: Callable[[Vector, Vector, Vector], Vector] = clipped) -> Model:
        """The problem in fit units, without fixed variables, at x0 as `push` puts it in bounds."""
        gate, frame = self.gate, self.frame
        if frame is None:
            return without_fixed(gate.starting_at(push(self.x0, gate.xl, gate.xu)))
        model = Framed(gate, frame)
        return without_fixed(model.starting_at(push(frame.inward(self.x0), model.xl, model.xu)))

    def iteration_fields(self, stop_reason: str) -> dict[str, Any]:
        """Result fields that a report sets side by side for the methods with outer iterations."""
        counts = {f"{kind}_iterations": self.counts[kind] for kind in ("outer", "inner", "newton")}
        return counts | {"stop_reason": stop_reason}


class AimLower(Rule):
    """Targets that are met on the scaled problem may be too loose in the user's terms."""

    @staticmethod
    def lowered(target: float) -> float:
        return max(0.1 * target, 1e-16)


class Offer(IntEnum):
    """What the method's own test makes of a point. The driver asks the judge too."""

    none = 0
    candidate = 1  # Not met; the method only wants to hear the driver's finding.
    reserve = 2  # Not met, but the point will do if nothing better comes.
    aside = 3  # Met, and the point is kept while the method goes on.
    solution = 4  # Met.


class Step(NamedTuple):
    """Where a family stands, in the terms of its own model, and what happened on the way."""

    point: Point
    y: Vector
    columns: dict[str, float]
    """For the log; `penalty` is one of them."""
    offer: Offer = Offer.none
    counted: bool = True
    """False for the start, and for a change that took no iteration."""
    stuck: bool = False
    """Rounding allowed no progress."""
    cornered: bool = False
    """The violation is stationary."""
    violation: float = 0.0
    """From a method that a light penalty can lead astray: its ‖c‖₂."""
    heaviest: bool = False
    """The penalty can grow no more."""
    convex: bool = False
    """Its factorization showed no negative curvature along the constraints."""
    gain: float = math.inf
    """The most that the judge may find left to gain, if this is to be a solution."""
    feasible: bool = False
    """By the paper's own measure, in the paper setting."""


class Finding(NamedTuple):
    """The driver's answer to a step."""

    feasible: bool
    ever_feasible: bool
    stationary: bool = False
    """The point is feasible, and looks stationary."""
    costly: bool = False
    """It is feasible, but its small violations still matter."""
    passed: bool = False
    """It was offered, and the judge passes it. In the paper setting, the method's word will do."""
    neighbour: Point | None = None
    """For a cornered step, a less violated point nearby."""


class Ending(NamedTuple):
    """Where a family has run out of means, or of its own allowance of iterations."""

    step: Step
    at_limit: bool = False


Steps: TypeAlias = Generator[Step, Finding, Ending]


class Family(ABC):
    """One attempt at a task. A subclass is made from the task and its options."""

    model: Model
    detects_unbounded = True

    @abstractmethod
    def steps(self) -> Steps:
        """The start, and then one step for each finding that it is sent."""

    def account(self, cause: Status, best: float) -> tuple[str, dict[str, Any]]:
        """A sentence and its own result fields, given why it ended and the best feasible f."""
        return "", {}


class Outcome(NamedTuple):
    """Where a solve ended, in the user's terms."""

    status: Status
    point: Point
    y: Vector
    penalty: float
    reason: str = ""
    """A sentence that says more than the status does."""
    extras: Mapping[str, Any] = MappingProxyType({})
    """Fields of the result that only this method has, or that it counts in its own way."""
    convex: bool = False
