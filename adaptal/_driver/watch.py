"""The rules that end an attempt which is going nowhere."""

import math

from .._core.result import Status
from .._core.rules import Rule, Rules
from .._methods.contract import Step


class Stuck(Rule):
    """So many steps in a row on which rounding allows no progress will not be followed by any."""

    steps = 30


class Standstill(Rule):
    """Under the heaviest penalty, rounding in c/μ can keep y moving long after f has settled."""

    change, steps = 1e-8, 100


class Diverged(Rule):
    """Under too light a penalty, L is unbounded below and the violation grows without limit."""

    growth = 1e8


class Adrift(Rule):
    """A run that stays well above its first violation does better to restart."""

    growth, least, steps = 2.0, 0.01, 300


class Watch:
    def __init__(self, rules: Rules, start: Step, may_restart: bool) -> None:
        self._rules = rules
        self._divergence = Diverged.growth * max(1.0, start.violation)
        self._drift = max(Adrift.growth * start.violation, Adrift.least)
        self._may_restart, self._still_at = may_restart, math.inf
        self._stuck = self._still = self._drifting = 0
        self.astray = False

    def verdict(self, step: Step, feasible: bool, paper: bool) -> Status | None:
        self._stuck = self._stuck + 1 if step.stuck else 0
        self._drifting = self._drifting + 1 if step.violation > self._drift else 0
        self._still += step.counted
        hopeless = not paper and (self._stands_still(step) if feasible else self._strays(step))
        if hopeless or (self._stuck > Stuck.steps and self._rules.fire(Stuck)):
            return Status.stalled
        return None

    def _stands_still(self, step: Step) -> bool:
        f = step.point.f
        if not step.heaviest or abs(f - self._still_at) > Standstill.change * abs(f):
            self._still_at, self._still = f, 0
        return self._still > Standstill.steps and self._rules.fire(Standstill)

    def _strays(self, step: Step) -> bool:
        adrift = self._may_restart and self._drifting > Adrift.steps and self._rules.fire(Adrift)
        self.astray = adrift or (step.violation > self._divergence and self._rules.fire(Diverged))
        return self.astray
