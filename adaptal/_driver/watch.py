"""The rules that end an attempt which is going nowhere."""

import math

from .._core.rules import Rule
from .._core.status import Status
from .._methods.contract import Step
from .record import Seen
from .run import Run


class Stuck(Rule):
    """So many steps in a row on which rounding allows no progress will not be followed by any."""

    steps = 30


class Standstill(Rule):
    """Once noise is the limit, feasible steps go on without lowering f or the stationarity."""

    change = 1e-8  # Of the objective's size.
    heavy_steps, noisy_steps = 100, 20  # Under the heaviest penalty; at these stationarities:
    rounding, differences = 1e-11, 1e-3


class RefitMultipliers(Rule):
    """Rounding in c/μ can hide a solution, which least-squares multipliers then show."""

    steps, near = 5, 1e-2  # Standing still at this stationarity; each wait is four times the last.


class Diverged(Rule):
    """Under too light a penalty, L is unbounded below and the violation grows without limit."""

    growth = 1e8


class Adrift(Rule):
    """A run that stays well above its first violation does better to restart."""

    growth, least, steps = 2.0, 0.01, 300


class Watch:
    def __init__(self, run: Run, start: Step, may_restart: bool) -> None:
        self._run, self._fire, self._may_restart = run, run.rules.fire, may_restart
        self._divergence = Diverged.growth * max(1.0, start.violation)
        self._drift = max(Adrift.growth * start.violation, Adrift.least)
        self._still_at = self._least_error = math.inf
        self._stuck = self._still = self._drifting = 0
        self._refit_after = RefitMultipliers.steps
        self.astray = False
        self.noisy = False
        self.reason = ""
        self.idle, self._headway = 0, (math.inf, math.inf)
        """Steps since the violation last fell by a tenth, or f fell at a feasible point."""

    def verdict(self, step: Step, seen: Seen, paper: bool) -> Status | None:
        self._stuck = self._stuck + 1 if step.stuck else 0
        self._drifting = self._drifting + 1 if step.violation > self._drift else 0
        self._still, self.idle = self._still + step.counted, self.idle + step.counted
        violation, f = self._headway
        if seen.violation < 0.9 * violation or (seen.point.f < f and not seen.violation):
            self.idle, self._headway = (
                0,
                (seen.violation, math.inf if seen.violation else seen.point.f),
            )
        hopeless = not paper and (
            self._strays(step) if seen.violation else self._stands_still(step, seen)
        )
        if hopeless or (self._stuck > Stuck.steps and self._fire(Stuck)):
            return Status.stalled
        return None

    def refits(self) -> bool:
        due = self._still >= self._refit_after and self._least_error <= RefitMultipliers.near
        self._refit_after *= 4 if due else 1
        return due and self._fire(RefitMultipliers)

    def _stands_still(self, step: Step, seen: Seen) -> bool:
        f, size = seen.point.f, self._run.monitor.objective_size(seen.point.f)
        if (
            f < self._still_at - Standstill.change * size
            or seen.stationarity < self._least_error / 2
        ):
            self._still_at, self._least_error, self._still = f, seen.stationarity, 0
        noise = Standstill.differences if self._run.gate.differenced else Standstill.rounding
        noisy = self._still > Standstill.noisy_steps and self._least_error <= noise
        cramped = self._still > Standstill.heavy_steps and step.heaviest
        if not ((noisy or cramped) and self._fire(Standstill)):
            return False
        self.noisy = noisy
        self.reason = "Rounding or noise allows no more accuracy than that."
        return True

    def _strays(self, step: Step) -> bool:
        adrift = self._may_restart and self._drifting > Adrift.steps and self._fire(Adrift)
        self.astray = adrift or (step.violation > self._divergence and self._fire(Diverged))
        self.reason = "The iterates diverged." if self.astray else ""
        return self.astray
