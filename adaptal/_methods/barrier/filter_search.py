"""The filter line search of Wächter and Biegler (2006), with their constants and equations."""

from typing import NamedTuple

from ..._core.matrices import Vector
from ..._core.rules import Rule, Rules
from ..._core.vectors import combined, largest
from ..._forms.model import NotFiniteError, Point
from ..._steps.interior import longest_step, next_duals, relative_size, strictly_inside
from ..._steps.merit import SecondOrder
from .newton import Corrector, Direction, Newton
from .subproblem import Iterate, Standing, Subproblem


class Watchdog(Rule):
    """After a long crawl of steps that were cut short, one is taken on trust."""

    short, steps = 0.1, 10


class FilterReset(Rule):
    """Old entries can hold back step after step that would otherwise be taken."""

    steps = 5


class Trial(NamedTuple):
    point: Point
    y: Vector
    standing: Standing
    direction: Direction
    length: float


class FilterSearch:
    infeasibility_margin, objective_margin = 1e-5, 1e-8  # γ_θ, γ_φ
    armijo, most_corrections, noise = 1e-8, 4, 10 * 2.0**-52  # η_φ, p_max

    def __init__(self, subproblem: Subproblem, newton: Newton, start: Point, rules: Rules) -> None:
        self._subproblem, self._newton, self._rules = subproblem, newton, rules
        infeasibility = float(abs(start.c).sum())
        self._small = 1e-4 * max(1.0, infeasibility)  # θ_min
        self._large = 1e4 * max(1.0, infeasibility)  # θ_max
        self._entries: list[tuple[float, float]] = []
        self._filtered_in_a_row = self._short_in_a_row = 0
        self.length = self.longest = 1.0
        """The length of the last step, and the most that the bounds allowed."""
        self.negligible = False
        """Whether the last step changed x by no more than rounding error."""

    def reset(self) -> None:
        """For a new subproblem, whose objective the old entries do not measure."""
        self.negligible = False
        self._entries.clear()

    def _forbid(self, standing: Standing) -> None:
        """(22)."""
        infeasibility, objective, _ = standing
        most = (1 - self.infeasibility_margin) * infeasibility
        self._entries.append((most, objective - self.objective_margin * infeasibility))

    def _allows(self, standing: Standing) -> bool:
        infeasibility, objective, _ = standing
        return all(infeasibility <= most or objective <= top for most, top in self._entries)

    def step(self, iterate: Iterate, now: Standing, direction: Direction) -> Iterate | None:
        """The next iterate, or None if no step down to the least length (23) is acceptable."""
        self._iterate, self._now, self._slope = iterate, now, direction.slope
        self._filtered = False
        self.negligible = relative_size(direction.dx, iterate.point.x) < self.noise
        self.longest = length = self._longest(direction)
        if direction.extra[0].size:  # It need not be one of descent, so it gets one trial.
            trial = self._try(direction, length)
            passes = trial and self._affordable(trial) and self._passes(trial.standing, length)
            taken = self._take(trial, length) if trial and passes else None
            return taken or self.step(iterate, now, self._newton.solve(now.residual))
        least = min(self._least_length(), length)
        while length >= least:
            trial = self._try(direction, length)
            if trial is not None and not self._passes(trial.standing, length):
                trial = self._corrected(trial) if length == self.longest else None
            if trial is not None and (taken := self._take(trial, length)) is not None:
                return taken
            length *= 0.5
        return None

    def columns(self, steering_cuts: int, restoring: int) -> dict[str, float]:
        """The log's, for the last step."""
        return {
            "penalty": self._subproblem.penalty,
            "steering_cuts": steering_cuts,
            "barrier": self._subproblem.barrier,
            "shift": self._newton.shift,
            "step_length": self.length,
            "restoring": restoring,
        }

    def _affordable(self, trial: Trial) -> bool:
        """The filter lets φ rise for any fall of θ, even one of 0. Its worth is about ‖y‖∞·θ."""
        worth = Corrector.worth * largest(trial.y) * self._now.infeasibility
        return trial.standing.objective <= self._now.objective + worth

    def _passes(self, trial: Standing, length: float) -> bool:
        crawling = self._short_in_a_row >= Watchdog.steps and trial.infeasibility <= self._large
        if crawling and self._rules.fire(Watchdog):
            self._short_in_a_row = 0
            self._entries.clear()
            return True
        return self.negligible or self._acceptable(trial, length)

    def _longest(self, direction: Direction) -> float:
        subproblem = self._subproblem
        x, fraction = self._iterate.point.x, subproblem.fraction_to_boundary
        return longest_step(x, subproblem.bounds, direction.dx, fraction)

    def _least_length(self) -> float:
        infeasibility, least = self._now.infeasibility, self.infeasibility_margin
        if self._slope < 0:
            least = min(least, self.objective_margin * infeasibility / -self._slope)
            if infeasibility <= self._small:
                least = min(least, self._switching_length())
        return max(0.05 * least, 1e-20)

    def _switching_length(self) -> float:
        """Above this length the switching condition (19) holds."""
        descent = min(max(-self._slope, 1e-100), 1e100)
        return min(self._now.infeasibility, 1e100) ** 1.1 / descent**2.3

    def _try(self, direction: Direction, length: float) -> Trial | None:
        subproblem, iterate = self._subproblem, self._iterate
        x = strictly_inside(iterate.point.x, subproblem.bounds, length, direction.dx)
        try:
            point = subproblem.model.evaluate(x)
        except NotFiniteError:
            return None
        y = combined(length, direction.dy, iterate.y)
        return Trial(point, y, subproblem.standing(point, y), direction, length)

    def _for_objective(self, length: float) -> bool:
        return self._slope < 0 and length > self._switching_length()

    def _armijo(self, trial: Standing, length: float) -> bool:
        """(20)."""
        rise, noise = trial.objective - self._now.objective, self.noise * abs(self._now.objective)
        return rise <= self.armijo * length * self._slope + noise

    def _acceptable(self, trial: Standing, length: float) -> bool:
        infeasibility, objective, _ = self._now
        if not trial.infeasibility <= self._large:
            return False
        if infeasibility <= self._small and self._for_objective(length):
            progress = self._armijo(trial, length)
        else:  # (18)
            fall = objective - trial.objective + self.noise * abs(objective)
            progress = fall > -1e5 * max(1.0, abs(objective)) and (
                trial.infeasibility <= (1 - self.infeasibility_margin) * infeasibility
                or fall >= self.objective_margin * infeasibility
            )
        allowed = progress and self._allows(trial)
        if not allowed:
            self._filtered = progress
        return allowed

    def _corrected(self, trial: Trial) -> Trial | None:
        """Second-order corrections (26) and (27) of a first trial that raised the infeasibility."""
        raised = trial.y.size and not trial.standing.infeasibility < self._now.infeasibility
        if not (raised and self._rules.fire(SecondOrder)):
            return None
        residual, length = self._now.residual, trial.length
        for _ in range(self.most_corrections):
            residual = combined(trial.length, residual, trial.standing.residual)
            direction = self._newton.solve(residual)
            corrected = self._try(direction, self._longest(direction))
            if corrected is None or self._acceptable(corrected.standing, length):
                return corrected
            if not corrected.standing.infeasibility <= 0.99 * trial.standing.infeasibility:
                break
            trial = corrected
        return None

    def _take(self, trial: Trial, length: float) -> Iterate | None:
        subproblem, iterate = self._subproblem, self._iterate
        try:
            subproblem.model.differentiate(trial.point)
        except NotFiniteError:
            return None
        short = length < Watchdog.short * self.longest
        self._short_in_a_row = self._short_in_a_row + 1 if short else 0
        self._filtered_in_a_row = self._filtered_in_a_row + 1 if self._filtered else 0
        if self._filtered_in_a_row == FilterReset.steps and self._rules.fire(FilterReset):
            self._filtered_in_a_row = 0
            self._entries.clear()
        if not (self._for_objective(length) and self._armijo(trial.standing, length)):
            self._forbid(self._now)
        self.length = trial.length
        now = iterate.point.x, subproblem.bounds, iterate.duals
        aims = subproblem.barrier, trial.direction.extra, subproblem.fraction_to_boundary
        duals = next_duals(*now, trial.direction.dx, *aims, trial.point.x)
        return Iterate(trial.point, trial.y, duals)
