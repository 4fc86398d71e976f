"""What lasts for a whole solve, through all its attempts: the limits, the log and the callback."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .._core.clock import solve_clock
from .._core.matrices import Vector
from .._core.result import Result, Status
from .._forms.model import Point
from .._methods.contract import Task
from .._verdict.judge import stationarity, violation
from .._verdict.stopping import StoppingTest
from .log import IterationLog


@dataclass
class Run(Task):
    max_iter: int
    time_limit: float
    log: IterationLog | None = None
    callback: Callable[[Result], Any] | None = None
    iterations: int = 0
    started: float = field(default_factory=solve_clock)
    test: StoppingTest | None = None
    """That of the latest attempt, unless a peer's or a paper's own test is all that applies."""
    ever_feasible: bool = False

    def elapsed(self) -> float:
        return solve_clock() - self.started

    def limit_reached(self) -> Status | None:
        if self.iterations >= self.max_iter:
            return Status.iteration_limit
        return Status.time_limit if self.elapsed() >= self.time_limit else None

    @property
    def observed(self) -> bool:
        return self.log is not None or self.callback is not None

    def report(self, point: Point, y: Vector, **columns: float) -> Status | None:
        """Show a point to the log and, after the start, to the callback, which may stop us."""
        if not self.observed:
            return None
        row = {
            "nit": self.iterations,
            "fun": self.gate.sign * point.f,
            "violation": violation(self.gate, point),
            "stationarity": stationarity(self.gate, point, y),
            **columns,
        }
        marks, self.rules.marks = " ".join(self.rules.marks), {}
        if self.log is not None:
            self.log.add(row, marks)
        if self.callback is not None and self.iterations:
            try:
                self.callback(Result(x=point.x.copy(), y=y.copy(), **row, rules=marks))
            except StopIteration:
                return Status.stopped
        return None
