"""Line searches on a subproblem."""

from ..._core.matrices import Vector
from ..._core.vectors import dot
from ..._steps.acceptance import Acceptance, LineSearch
from .subproblem import Iterate, Subproblem, Trial


def decreases(start: Iterate, trial: Trial, slope: float) -> bool:
    """Armijo's condition, as far as rounding lets us tell, for a step with this slope."""
    return trial.value <= start.value + Acceptance.successful * slope + start.noise


def backtrack(
    subproblem: Subproblem, start: Iterate, direction: Vector, length: float, trial: Trial | None
) -> Iterate | None:
    """Shorten the step by safeguarded interpolation; `trial` is the point at `length`."""
    slope = dot(start.gradient, direction)
    for _ in range(LineSearch.most_cuts):
        cut = 0.5
        if trial is not None:
            if not decreases(start, trial, length * slope):
                bend = trial.value - start.value - length * slope
                cut = min(max(-0.5 * length * slope / bend, 0.1), 0.5) if bend else 0.5
            elif (accepted := subproblem.accept(trial)) is not None:
                return accepted
        length *= cut
        trial = subproblem.trial(start.point, length, direction)
    return None


def extrapolate(
    subproblem: Subproblem, start: Iterate, direction: Vector, length: float, best: Trial
) -> Trial:
    """Double the step along the projected path, up to 20 times, for as long as L falls."""
    for _ in range(20):
        length *= 2
        trial = subproblem.trial(start.point, length, direction)
        if trial is None or not trial.value < best.value - start.noise:
            break
        best = trial
    return best
