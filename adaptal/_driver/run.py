"""What lasts for a whole solve, through all its attempts: the limits, the log and the callback."""

import math
from collections import Counter
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._core.clock import solve_clock
from .._core.matrices import Vector
from .._core.rules import Rules
from .._core.status import Status
from .._forms.frame import Frame, Resize, frame_for
from .._forms.gate import Gate
from .._forms.model import Point
from .._forms.start import first_point
from .._methods.contract import Outcome
from .._verdict.judge import Judge, values_at_start
from .._verdict.monitor import Monitor
from .._verdict.unbounded import Horizon
from .log import IterationLog
from .record import CLEAR, Record, Seen


@dataclass
class Run:
    gate: Gate
    x0: Vector
    y0: Vector | None
    tol: float
    rules: Rules
    max_iter: int
    time_limit: float
    feasibility_tol: float = math.inf
    log: IterationLog | None = None
    callback: Callable[[Any], Any] | None = None
    iterations: int = 0
    started: float = field(default_factory=solve_clock)
    counts: Counter[str] = field(default_factory=Counter)
    record: Record = field(default_factory=Record)
    judge: Judge = field(init=False)
    monitor: Monitor = field(init=False)
    horizon: Horizon = field(init=False)
    start: Point = field(init=False)
    """At x0, or near it if the derivatives are not finite there."""
    odd_start: bool = field(init=False, default=False)
    """Whether the scales at the start were extreme, believed or not."""

    def prepare(self, interior: bool, paper: bool) -> None:
        """For a family: find a start, and the scales there."""
        gate = self.gate
        gate.start = self.start = start = first_point(gate, self.x0, self.rules, interior)
        self.judge = Judge(gate, self.tol, self.x0, start, self.feasibility_tol, refits=False)
        self.monitor = Monitor(self.judge)
        sizes = self.monitor.rescale_at(start).sizes
        self.horizon = Horizon(gate, start, sizes, self.tol)
        if not paper:
            self.odd_start = frame_for(gate, start, sizes.x, wary=False) is not None
            # An interior method moves the start before it shows it.
            self.note(start, np.zeros(start.c.size), math.nan)

    def prepare_for_peer(self) -> None:
        """The judge's evaluations are not charged to a peer."""
        observer = copy(self.gate)
        start = values_at_start(observer, self.x0)
        self.judge = Judge(observer, self.tol, self.x0, start, self.feasibility_tol)
        self.monitor = Monitor(self.judge)

    def first_frame(self) -> Frame | None:
        if not self.odd_start:
            return None
        frame = frame_for(self.gate, self.start, self.horizon.sizes, wary=True)
        return frame if frame is not None and self.rules.fire(Resize) else None

    def frame_at(self, point: Point) -> Frame | None:
        """For an attempt that starts at a later point."""
        if not (self.odd_start and self.rules.allow(Resize)):
            return None
        return frame_for(self.gate, point, self.monitor.rescale_at(point).sizes.x, wary=False)

    def note(self, point: Point, y: Vector, penalty: float) -> None:
        """Put a point into the record that is no method's iterate, if it is feasible."""
        if self.monitor.is_feasible(point):
            self.record.add(
                Seen(point, y, penalty, "", 0.0, math.inf, point.f), self.monitor, self.tol
            )

    def better_than(self, solution: Outcome) -> Seen | None:
        """The best point seen, if it is feasible and its objective is clearly lower."""
        best, f = self.record.best, solution.point.f
        if best is None or best.violation or not best.merit < f:
            return None
        self.monitor.estimate_anew(solution.point, solution.y)
        # At the solution's prices, a violation within the tolerance may explain the difference.
        merit = max(best.merit, best.point.f + self.monitor.cost(best.point, solution.y))
        lower = self.is_clearly_below(merit, f)
        return best if lower and self.judge.is_feasible(best.point) else None

    def is_clearly_below(self, f: float, other: float) -> bool:
        """By more than an error within the tolerance would explain."""
        if f * other > 0 and f < other - CLEAR * abs(other) and not self.is_as_zero(f):
            return True
        return f < other - self.tol**0.5 * self.monitor.objective_size(other)

    def is_as_zero(self, f: float) -> bool:
        """f may be tiny by its units, so only tol² of its value at the start is taken for 0."""
        return abs(f) <= self.tol**2 * (abs(self.start.f) or self.record.largest_magnitude)

    @property
    def ever_feasible(self) -> bool:
        return self.record.least_objective < math.inf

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
            **self.monitor.residuals(point, y)._asdict(),
            **columns,
        }
        marks, self.rules.marks = " ".join(self.rules.marks), {}
        if self.log is not None:
            self.log.add(row, marks)
        if self.callback is not None and self.iterations:
            from .._core.result import Result

            try:
                self.callback(Result(x=point.x.copy(), y=y.copy(), **row, rules=marks))
            except StopIteration:
                return Status.stopped
        return None
