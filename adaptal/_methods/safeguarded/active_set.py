"""Birgin and Martínez's active-set step: Newton on a face, a spectral gradient step to leave it."""

import numpy as np

from ..._core.matrices import Mask, Vector
from ..._core.rules import Rule, Rules
from ..._core.vectors import descent_step, dot, largest
from ..._steps.faces import breakpoints, interior, on_face
from ..._steps.preconditioner import band_of
from ..._steps.projected_cg import face_direction
from ..._steps.quadratic import Quadratic
from ..._steps.shifted import ShiftedModel
from .options import SafeguardedOptions
from .search import backtrack, decreases, extrapolate
from .subproblem import Iterate, Subproblem


class LongStep(Rule):
    """Newton's step on a nearly singular face is cut to a length that a search can handle."""

    longest = 100.0  # Relative to x.


def factorizes(options: SafeguardedOptions, model: Quadratic) -> bool:
    if options.step == "factorization" and model.matrix_free:
        raise ValueError("step='factorization' needs matrices, not LinearOperators")
    return options.step != "cg" and not model.matrix_free


class ActiveSetStep:
    stay = 0.1  # η: the share of the projected gradient that keeps us on a face
    damping = 1e-12  # Of the diagonal: on a singular face, rounding would swamp the step.
    most_products = 2000

    def __init__(self, options: SafeguardedOptions, rules: Rules) -> None:
        self._options, self._rules = options, rules
        self._shifted = ShiftedModel(options.factorization)

    def take(
        self, subproblem: Subproblem, iterate: Iterate, previous: Iterate | None
    ) -> Iterate | None:
        """The next iterate, or None if no step is acceptable."""
        free = interior(np.zeros(iterate.lower.size), iterate.lower, iterate.upper)
        if largest(on_face(iterate.projected, free)) >= self.stay * iterate.residual:
            direction = self._newton_direction(subproblem, iterate, free)
            if dot(direction, iterate.gradient) < 0 and (
                found := _search_face(subproblem, iterate, direction)
            ):
                return found
        length = _spectral_length(iterate, previous)
        direction = descent_step(iterate.gradient, length, iterate.lower, iterate.upper)
        trial = subproblem.trial(iterate.point, 1.0, direction)
        return backtrack(subproblem, iterate, direction, 1.0, trial)

    def _newton_direction(self, subproblem: Subproblem, iterate: Iterate, free: Mask) -> Vector:
        model = subproblem.quadratic(iterate, iterate.y)
        longest = LongStep.longest * max(1.0, largest(iterate.point.x))
        if factorizes(self._options, model):
            self._shifted.reset(model)
            if not self._shifted.factor(free, self.damping * self._shifted.diagonal):
                return np.zeros(free.size)
            direction = -self._shifted.solve(model.gradient)
        else:
            slope = on_face(model.gradient, free)
            forcing = min(0.01, iterate.residual**0.5)
            products = min(20 + 5 * free.size, self.most_products)
            limits = (longest, forcing * dot(slope, slope) ** 0.5, products)
            direction = face_direction(*model, band_of(model), free, *limits)[0]
        if largest(direction) > longest and self._rules.fire(LongStep):
            direction *= longest / largest(direction)
        return direction


def _spectral_length(iterate: Iterate, previous: Iterate | None) -> float:
    """sᵀs / sᵀy of the last step where that is positive, else a step of the size of x."""
    length = max(1.0, largest(iterate.point.x)) / max(iterate.residual, 1e-16)
    if previous is not None:
        step = iterate.point.x - previous.point.x
        bend = dot(step, iterate.gradient - previous.gradient)
        length = dot(step, step) / bend if bend > 0 else length
    return min(max(length, 1e-16), 1e16)


def _search_face(subproblem: Subproblem, start: Iterate, direction: Vector) -> Iterate | None:
    """A step that meets the boundary is projected, or else cut there; a good one is extended."""
    boundary = breakpoints(np.zeros(direction.size), direction, start.lower, start.upper)[0]
    length, trial = 1.0, subproblem.trial(start.point, 1.0, direction)
    if boundary < 1:
        if trial is None or not trial.value < start.value:
            length, trial = boundary, subproblem.trial(start.point, boundary, direction)
        found = None
        if trial is not None and decreases(start, trial, 0.0):
            found = subproblem.accept(extrapolate(subproblem, start, direction, length, trial))
        return found or backtrack(subproblem, start, direction, boundary, None)
    found = backtrack(subproblem, start, direction, 1.0, trial)
    if found is None or trial is None or found.point is not trial.point:
        return found
    if dot(found.gradient, direction) < 0.5 * dot(start.gradient, direction):  # β
        farther = extrapolate(subproblem, start, direction, 1.0, trial)
        if farther is not trial:
            return subproblem.accept(farther) or found
    return found
