"""One run of one method: what it is given, and how it ended."""

import math
from dataclasses import dataclass
from typing import Any

from .._core.matrices import Vector
from .._core.rules import Rule
from .._core.status import Status
from .._forms.frame import Frame
from .._forms.model import Point
from .._methods.contract import Outcome
from .._methods.options import FamilyOptions
from .._methods.registry import Method
from .loop import Loop


@dataclass(frozen=True)
class Attempt:
    method: Method
    x0: Vector
    y0: Vector | None
    frame: Frame | None
    """The change of variables that the method works in."""
    name: str = ""
    """For the result, in place of the name of the method that the user asked for."""
    rule: type[Rule] | None = None
    """The rule that called for this attempt."""
    search: int = 0
    """Counts the searches of a solve. Each after the first follows up a doubtful solution."""
    turn: int = 0
    """The place in the search's sequence of methods."""
    began: int = 0
    """The iteration of the solve at which it left x0."""
    until: float = math.inf
    """The iteration of the solve at which this turn ends."""
    idle_steps: float = math.inf
    """So many steps without headway end it too."""
    review_at: float = math.inf
    """The iteration at which it pauses, for a look at its scaling."""
    paused: Loop | None = None
    """An earlier attempt's loop, if this one goes on from there."""

    @property
    def options(self) -> Any:
        return self.method.options

    @property
    def is_external(self) -> bool:
        """Whether it is by a peer or the user's own solver, which has its own loop."""
        return not isinstance(self.options, FamilyOptions)

    @property
    def is_safeguarded(self) -> bool:
        """Whether the driver's rules apply, as they do not to peers or in the paper setting."""
        return not (self.is_external or self.options.paper)


@dataclass(frozen=True)
class Trial:
    """An attempt that has been made."""

    attempt: Attempt
    outcome: Outcome
    loop: Loop | None = None
    """None for a peer, and where the functions were not finite at the attempt's start."""
    noisy: bool = False
    """Whether noise in the derivatives was the limit, as it would be for any method."""
    refuted: bool = False
    """Whether it ended at a point that sharper differences have just shown to be no solution."""
    feasible_point: Point | None = None
    """One that has been found from its end, though that looked infeasible."""
    flat: tuple[int, ...] = ()
    """The variables on which f has ceased to depend, at a solution."""

    @property
    def status(self) -> Status:
        return self.outcome.status

    @property
    def is_paused(self) -> bool:
        """Whether it ran out of its budget, and could go on."""
        return self.loop is not None and not self.loop.ended

    @property
    def may_fall(self) -> bool:
        """Whether f at its solution could still fall by a clear share of itself."""
        return self.loop is not None and self.loop.patience.may_fall

    @property
    def is_astray(self) -> bool:
        return self.loop is not None and self.loop.watch.astray
