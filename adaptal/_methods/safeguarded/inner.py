"""The iteration on one subproblem."""

import math
from collections.abc import Callable
from enum import Enum, auto

from ..._core.vectors import largest
from ..._forms.model import Point, excess
from ..._forms.one_sided import OneSided
from .active_set import ActiveSetStep
from .model_step import ModelStep
from .monitor import Monitor
from .options import SafeguardedOptions
from .subproblem import Iterate, Subproblem

_MOST_IDLE = 3
# Growth of the violation, and a value of L, that show a subproblem to be unbounded below.
_DIVERGED, _BOTTOMLESS = 1e4, -1e40


class Ending(Enum):
    solved = auto()
    failed = auto()
    diverged = auto()


class InnerSolver:
    def __init__(self, model: OneSided, options: SafeguardedOptions, monitor: Monitor) -> None:
        self._options, self._monitor = options, monitor
        self._active_set = ActiveSetStep(options)
        self._model_step = ModelStep(model, options)

    def minimize(
        self, subproblem: Subproblem, start: Point, solved: Callable[[Iterate], bool]
    ) -> tuple[Iterate, Ending]:
        model, patience = subproblem.model, self._options.model_steps_after
        iterate, previous = subproblem.at(start), None
        least_value, least_residual, idle = iterate.value, iterate.residual, 0
        most_violation = _DIVERGED * max(1.0, largest(excess(model, start)))
        switch, level = math.inf if patience is None else patience, False
        for count in range(self._options.max_inner):
            if solved(iterate):
                return iterate, Ending.solved
            if idle >= _MOST_IDLE:
                if patience is None or count > switch:
                    break
                switch, idle = count, 0
            self._monitor.check_limits()
            # Close to rounding level the face is known, and Newton's step on it is more accurate.
            by_model = count == switch or (count > switch and not level)
            found = self._model_step.take(subproblem, iterate) if by_model else None
            found = found or self._active_set.take(subproblem, iterate, previous)
            previous, iterate = iterate, found or iterate
            self._monitor.count_inner(iterate.point, iterate.y)
            runaway = largest(excess(model, iterate.point)) > most_violation
            if iterate.value < _BOTTOMLESS or (runaway and _gains(subproblem, iterate, start)):
                return iterate, Ending.diverged
            level = not iterate.value < least_value - iterate.noise
            if not level:
                least_value, least_residual, idle = iterate.value, iterate.residual, 0
            elif iterate.residual < 0.9 * least_residual:
                least_residual, idle = iterate.residual, 0
            else:
                idle += 1
        return iterate, Ending.solved if solved(iterate) else Ending.failed


def _gains(subproblem: Subproblem, iterate: Iterate, start: Point) -> bool:
    """Whether it is the objective that pays for the violation; far out, rounding may cause it."""
    return iterate.point.f < start.f and (
        largest(excess(subproblem.model, iterate.point)) > 1e-10 * largest(iterate.point.x)
    )
