"""What lasts for a whole solve, through all its attempts: the limits, the log and the callback."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from .._core.clock import solve_clock
from .._core.matrices import Vector
from .._core.status import Status
from .._forms.frame import Resize, far_apart, frame_for
from .._forms.model import Point
from .._forms.start import first_point
from .._methods.contract import Task
from .._problem.approximation import ApproximatedFunctions
from .._verdict.judge import Judge, values_at_start
from .._verdict.unbounded import Horizon
from .log import IterationLog
from .record import Record


@dataclass
class Run(Task):
    max_iter: int
    time_limit: float
    log: IterationLog | None = None
    callback: Callable[[Any], Any] | None = None
    iterations: int = 0
    started: float = field(default_factory=solve_clock)
    resizes: int = 0
    noisy: bool = False
    """Whether noise in the derivatives has been found to be the limit, for any method."""
    record: Record = field(default_factory=Record)
    judge: Judge = field(init=False)
    horizon: Horizon = field(init=False)
    odd_start: bool = field(init=False, default=False)
    """Whether the sizes at the start were extreme, believed or not."""
    _first: tuple[Point, Vector] = field(init=False)

    def prepare(self, interior: bool, paper: bool) -> None:
        """For a family: find a start, the sizes there, and the units to solve in."""
        gate = self.gate
        gate.start = start = first_point(gate, self.x0, self.rules, interior)
        self.x0, self.judge = start.x, Judge(gate, self.tol, start, refits=False)
        self.judge.measure_at(start)
        self.horizon = Horizon(self.judge, start, self.tol)
        self._first = start, self.judge.sizes.x
        self.odd_start = not paper and frame_for(gate, *self._first, wary=False) is not None
        frame = frame_for(gate, *self._first, wary=True) if self.odd_start else None
        self.frame = frame if frame is not None and self.rules.fire(Resize) else None

    def resize(self) -> bool:
        """Where the start's sizes were odd, take new units from the best feasible point, or it."""
        if not self.odd_start or self.resizes >= Resize.times:
            return False
        point, sizes = self._first
        if (best := self.record.best) is not None and not best.violation:
            self.judge.measure_at(point := best.point)
            sizes = self.judge.sizes.x
        frame = frame_for(self.gate, point, sizes, wary=False)
        if not (far_apart(frame, self.frame) and self.rules.fire(Resize)):
            return False
        self.frame, self.x0, self.y0, self.resizes = frame, point.x, None, self.resizes + 1
        return True

    def prepare_for_peer(self) -> None:
        """The judge's evaluations are not charged to a peer."""
        observer = copy(self.gate)
        self.judge = Judge(observer, self.tol, values_at_start(observer, self.x0))

    @property
    def ever_feasible(self) -> bool:
        return self.record.least_objective < math.inf

    @property
    def differenced(self) -> bool:
        functions = self.gate.functions
        return isinstance(functions, ApproximatedFunctions) and functions.differenced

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
            **self.judge.residuals(point, y)._asdict(),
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
