"""The filter line search of Wächter and Biegler (2006), with their constants and equations."""

from typing import NamedTuple

from ..._core.matrices import Vector
from ..._core.result import Status
from ..._core.vectors import combined
from ..._forms.model import NotFiniteError, Point
from ..run import Run
from .kernels import longest_step, next_duals, relative_size, strictly_inside
from .newton import Direction, Newton
from .subproblem import Iterate, Standing, Subproblem

_INFEASIBILITY_MARGIN, _OBJECTIVE_MARGIN = 1e-5, 1e-8  # γ_θ, γ_φ
_ARMIJO = 1e-8  # η_φ
_MOST_CORRECTIONS = 4
_NOISE = 10 * 2.0**-52
# In a row: steps that the filter alone shortened, and steps cut to a tenth for any reason.
_MOST_FILTERED, _MOST_SHORT = 5, 10


class Trial(NamedTuple):
    point: Point
    y: Vector
    standing: Standing
    direction: Direction
    length: float


class FilterSearch:
    def __init__(self, subproblem: Subproblem, newton: Newton, infeasibility: float) -> None:
        self._subproblem, self._newton = subproblem, newton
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
        self._entries.append(
            (
                (1 - _INFEASIBILITY_MARGIN) * infeasibility,
                objective - _OBJECTIVE_MARGIN * infeasibility,
            )
        )

    def _allows(self, standing: Standing) -> bool:
        infeasibility, objective, _ = standing
        return all(infeasibility <= most or objective <= top for most, top in self._entries)

    def step(self, iterate: Iterate, now: Standing, direction: Direction) -> Iterate | None:
        """The next iterate, or None if no step down to the least length (23) is acceptable."""
        self._iterate, self._now, self._slope = iterate, now, direction.slope
        self._filtered = False
        self.negligible = relative_size(direction.dx, iterate.point.x) < _NOISE
        self.longest = length = self._longest(direction)
        least = min(self._least_length(), length)
        while length >= least:
            trial = self._try(direction, length)
            if trial is not None and not self._passes(trial.standing, length):
                trial = self._corrected(trial) if length == self.longest else None
            if trial is not None and (taken := self._take(trial, length)) is not None:
                return taken
            length *= 0.5
        return None

    def report(
        self, run: Run, point: Point, y: Vector, steering_cuts: int, restoring: int
    ) -> Status | None:
        """Log the point that the last step led to."""
        return run.report(
            self._subproblem.model,
            point,
            y,
            penalty=self._subproblem.penalty,
            steering_cuts=steering_cuts,
            barrier=self._subproblem.barrier,
            shift=self._newton.shift,
            step_length=self.length,
            restoring=restoring,
        )

    def _passes(self, trial: Standing, length: float) -> bool:
        """After a long crawl one step is taken on trust, as a watchdog would take it."""
        if self._short_in_a_row >= _MOST_SHORT and trial.infeasibility <= self._large:
            self._short_in_a_row = 0
            self._entries.clear()
            return True
        return self.negligible or self._acceptable(trial, length)

    def _longest(self, direction: Direction) -> float:
        subproblem = self._subproblem
        x, fraction = self._iterate.point.x, subproblem.fraction_to_boundary
        return longest_step(x, subproblem.bounds, direction.dx, fraction)

    def _least_length(self) -> float:
        infeasibility, least = self._now.infeasibility, _INFEASIBILITY_MARGIN
        if self._slope < 0:
            least = min(least, _OBJECTIVE_MARGIN * infeasibility / -self._slope)
            if infeasibility <= self._small:
                least = min(least, self._switching_length())
        return max(0.05 * least, 1e-20)

    def _switching_length(self) -> float:
        """Above this length the switching condition (19) holds."""
        return (
            min(self._now.infeasibility, 1e100) ** 1.1
            / min(max(-self._slope, 1e-100), 1e100) ** 2.3
        )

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
        objective = self._now.objective
        return trial.objective - objective <= _ARMIJO * length * self._slope + _NOISE * abs(
            objective
        )

    def _acceptable(self, trial: Standing, length: float) -> bool:
        infeasibility, objective, _ = self._now
        if not trial.infeasibility <= self._large:
            return False
        if infeasibility <= self._small and self._for_objective(length):
            progress = self._armijo(trial, length)
        else:  # (18)
            fall = objective - trial.objective + _NOISE * abs(objective)
            progress = fall > -1e5 * max(1.0, abs(objective)) and (
                trial.infeasibility <= (1 - _INFEASIBILITY_MARGIN) * infeasibility
                or fall >= _OBJECTIVE_MARGIN * infeasibility
            )
        allowed = progress and self._allows(trial)
        if not allowed:
            self._filtered = progress
        return allowed

    def _corrected(self, trial: Trial) -> Trial | None:
        """Second-order corrections (26) and (27) of a first trial that raised the infeasibility."""
        if trial.standing.infeasibility < self._now.infeasibility or not trial.y.size:
            return None
        residual, length = self._now.residual, trial.length
        for _ in range(_MOST_CORRECTIONS):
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
        self._short_in_a_row = self._short_in_a_row + 1 if length < 0.1 * self.longest else 0
        self._filtered_in_a_row = self._filtered_in_a_row + 1 if self._filtered else 0
        if self._filtered_in_a_row == _MOST_FILTERED:
            self._filtered_in_a_row = 0
            self._entries.clear()
        if not (self._for_objective(length) and self._armijo(trial.standing, length)):
            self._forbid(self._now)
        self.length = trial.length
        duals = next_duals(
            iterate.point.x,
            subproblem.bounds,
            iterate.duals,
            trial.direction.dx,
            trial.point.x,
            subproblem.barrier,
            subproblem.fraction_to_boundary,
        )
        return Iterate(trial.point, trial.y, duals)
