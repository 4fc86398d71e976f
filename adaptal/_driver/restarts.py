"""One method's turn: its attempts, each under a heavier penalty or in other units than the last."""

import math
from dataclasses import replace
from typing import Any

from .._core.rules import Rule
from .._core.status import Status
from .._forms.frame import Resize
from .._forms.model import NotFiniteError
from .._methods.bound_constrained.iterate import Iterate
from .._methods.contract import Outcome
from .._methods.registry import Method
from .attempt import Attempt
from .run import Run


class Restart(Rule):
    """A run that too light a penalty has led astray starts again under a heavier one."""

    cut = 1e-3


class Turn:
    def __init__(self, run: Run, method: Method, name: str = "") -> None:
        """A `name` replaces that of the method which the user asked for."""
        self._run, self._family, self._name = run, method.runner, name
        self._options: Any = method.options
        self._dead_ends: list[Outcome] = []
        self._begin()

    def _begin(self) -> None:
        run, options = self._run, self._options
        self._attempt = Attempt(run, self._family(run, options), options, self._name)
        self._review_at = run.iterations + Resize.steps

    def go_on(self, steps: float = math.inf, idle_steps: float = math.inf) -> Outcome:
        """For so many steps, or so many without headway. Another call goes on from there."""
        run, until = self._run, self._run.iterations + steps
        while True:
            outcome = self._attempt.finish(min(until, self._review_at), idle_steps)
            paused = outcome.status == Status.iteration_limit and not self._attempt.ended
            unsolved = paused or outcome.status in (Status.stalled, Status.infeasible)
            astray, in_time = self._attempt.watch.astray, run.limit_reached() is None
            if unsolved and in_time and not (astray or self._options.paper) and self._resizes():
                continue
            if astray or outcome.status == Status.infeasible:
                if self._restarts(outcome):
                    continue
                least = min(self._dead_ends, key=lambda end: rank(run, end))
                outcome = least._replace(extras=outcome.extras)
            elif paused and in_time and self._review_at <= run.iterations < until:
                self._review_at = 2 * run.iterations
                continue
            return self._reported(outcome)

    def _resizes(self) -> bool:
        """In new units the push from the bounds may be far longer, and end where f overflows."""
        run = self._run
        before = run.frame, run.x0, run.y0
        if not run.resize():
            return False
        try:
            self._begin()
        except NotFiniteError:
            run.frame, run.x0, run.y0 = before
            return False
        return True

    def _restarts(self, dead_end: Outcome) -> bool:
        options = self._options
        self._dead_ends.append(dead_end)
        spent = options.paper or not options.restarts or agree(self._dead_ends)
        if spent or not self._run.rules.fire(Restart):
            return False
        penalty = max(Restart.cut * self._attempt.first_penalty, Iterate.least_penalty)
        self._options = replace(options, initial_penalty=penalty, restarts=options.restarts - 1)
        self._begin()
        return True

    def _reported(self, outcome: Outcome) -> Outcome:
        status, reason = outcome.status, outcome.reason
        if status == Status.infeasible and self._run.ever_feasible:
            status = Status.stalled
            reason = (
                "An earlier iterate was feasible, but the violation cannot be lowered from here."
            )
        elif self._dead_ends and not reason and status != Status.infeasible:
            reason = f"It restarted from x0 with μ = {self._options.initial_penalty:.0e}."
        extras = {**outcome.extras, "method": self._name} if self._name else outcome.extras
        return outcome._replace(status=status, reason=reason, extras=extras)


def agree(outcomes: list[Outcome]) -> bool:
    return sum(outcome.status == Status.infeasible for outcome in outcomes) >= 2


def rank(run: Run, outcome: Outcome) -> tuple[bool, float]:
    """A verdict outranks an unfinished attempt."""
    verdict = outcome.status == Status.infeasible and not run.ever_feasible
    return not verdict, run.judge.violation(outcome.point)
