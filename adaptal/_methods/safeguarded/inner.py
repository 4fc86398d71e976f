"""The iteration on one subproblem."""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto

from ..._core.rules import Rule, Rules
from ..._core.vectors import largest
from ..._forms.model import Point, excess
from ..._forms.one_sided import OneSided
from .active_set import ActiveSetStep
from .model_step import ModelStep
from .options import SafeguardedOptions
from .subproblem import Iterate, Subproblem


class IdleSteps(Rule):
    """Steps that lower neither L nor its gradient show that this kind of step has done its best."""

    steps, progress = 3, 0.9


class BottomlessSubproblem(Rule):
    """A subproblem that is unbounded below is abandoned, and tried again under a larger ρ."""

    violation_growth, value = 1e4, -1e40


class KeepModelSteps(Rule):
    """Where one subproblem needed model steps, the active-set steps of the next would be wasted."""


class End(Enum):
    solved = auto()
    failed = auto()
    diverged = auto()


class InnerSolver:
    def __init__(self, model: OneSided, options: SafeguardedOptions, rules: Rules) -> None:
        self._options, self._rules = options, rules
        self._active_set = ActiveSetStep(options, rules)
        self._model_step, self._needed_model = ModelStep(model, options, rules), False

    def minimize(
        self, subproblem: Subproblem, start: Point, solved: Callable[[Iterate], bool]
    ) -> Iterator[tuple[Iterate, End | None, bool]]:
        """Each iterate, how the subproblem ends there if it does, and whether it took a step."""
        model, patience, rules = subproblem.model, self._options.model_steps_after, self._rules
        iterate, previous = subproblem.at(start), None
        end = End.solved if solved(iterate) else None
        if end:
            yield iterate, end, False
        least_value, least_residual, idle, count = iterate.value, iterate.residual, 0, 0
        most_violation = BottomlessSubproblem.violation_growth * max(
            1.0, largest(excess(model, start))
        )
        switch, level = math.inf if patience is None else patience, False
        if self._needed_model and end is None and rules.fire(KeepModelSteps):
            switch = 0
        while end is None:
            # Close to rounding level the face is known, and Newton's step on it is more accurate.
            by_model = count == switch or (count > switch and not level)
            self._needed_model |= by_model and not self._options.paper
            found = self._model_step.take(subproblem, iterate) if by_model else None
            found = found or self._active_set.take(subproblem, iterate, previous)
            previous, iterate, count = iterate, found or iterate, count + 1
            level = not iterate.value < least_value - iterate.noise
            idle += 1
            if not level or iterate.residual < IdleSteps.progress * least_residual:
                least_residual, idle = iterate.residual, 0
                least_value = least_value if level else iterate.value
            runaway = largest(excess(model, iterate.point)) > most_violation
            bottomless = iterate.value < BottomlessSubproblem.value
            if (bottomless or (runaway and _gains(subproblem, iterate, start))) and rules.fire(
                BottomlessSubproblem
            ):
                end = End.diverged
            elif solved(iterate):
                end = End.solved
            elif count == self._options.max_inner:
                end = End.failed
            elif idle >= IdleSteps.steps and rules.fire(IdleSteps):
                end = End.failed if patience is None or count > switch else None
                switch, idle = count, 0
            yield iterate, end, True


def _gains(subproblem: Subproblem, iterate: Iterate, start: Point) -> bool:
    """Whether it is the objective that pays for the violation; far out, rounding may cause it."""
    return iterate.point.f < start.f and (
        largest(excess(subproblem.model, iterate.point)) > 1e-10 * largest(iterate.point.x)
    )
