"""What every method gets for one solve: the gate, the limits, the stopping test and the log."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from time import perf_counter
from types import MappingProxyType
from typing import Any, NamedTuple

from .._core.matrices import Vector
from .._core.result import Result, Status
from .._forms.fixed import without_fixed
from .._forms.gate import Gate
from .._forms.model import Model, Point
from .._forms.units import Units, measure_units
from .._verdict.judge import stationarity, violation
from .._verdict.stopping import StoppingTest
from .log import IterationLog


class Outcome(NamedTuple):
    """Where a method ended, in the terms of its own model."""

    status: Status
    model: Model
    point: Point
    y: Vector
    penalty: float
    reason: str = ""
    """A sentence that says more than the status does."""
    extras: Mapping[str, Any] = MappingProxyType({})
    """Fields of the result that only this method has, or that it counts in its own way."""


@dataclass
class Run:
    gate: Gate
    x0: Vector
    y0: Vector | None
    tol: float
    max_iter: int
    time_limit: float
    log: IterationLog | None
    callback: Callable[[Result], Any] | None
    iterations: int = 0
    started: float = field(default_factory=perf_counter)
    units: Units = field(init=False)
    test: StoppingTest = field(init=False)

    def begin(self, x: Vector) -> Model:
        """The problem without its fixed variables, evaluated at x."""
        return without_fixed(self.gate.starting_at(x))

    def calibrate(self, model: Model) -> None:
        """Set up the stopping test, for the model that `begin` returned."""
        self.units = measure_units(model)
        self.test = StoppingTest(self.gate, self.units, self.tol, self.seen_feasible)

    @property
    def seen_feasible(self) -> bool:
        """Whether any iterate of any method so far was feasible."""
        return self.calibrated and self.test.seen_feasible

    @property
    def calibrated(self) -> bool:
        """False before a method has begun, and for the peers, which have their own tests."""
        return hasattr(self, "test")

    def honest_about_feasibility(self, outcome: Outcome) -> Outcome:
        """A problem is not infeasible if one of the iterates was feasible."""
        if outcome.status != Status.infeasible or not self.seen_feasible:
            return outcome
        reason = "An earlier iterate was feasible, but the violation cannot be lowered from here."
        return outcome._replace(status=Status.stalled, reason=reason)

    def elapsed(self) -> float:
        return perf_counter() - self.started

    def limit_reached(self) -> Status | None:
        if self.iterations >= self.max_iter:
            return Status.iteration_limit
        return Status.time_limit if self.elapsed() >= self.time_limit else None

    def report(self, model: Model, point: Point, y: Vector, **columns: float) -> Status | None:
        """Show an iterate to the log and, after the start, to the callback, which may stop us."""
        if self.log is None and self.callback is None:
            return None
        point, y = model.to_original(point, y)
        row = {
            "nit": self.iterations,
            "fun": self.gate.sign * point.f,
            "violation": violation(self.gate, point),
            "stationarity": stationarity(self.gate, point, y),
            **columns,
        }
        if self.log is not None:
            self.log.add(row)
        if self.callback is not None and self.iterations:
            try:
                self.callback(Result(x=point.x.copy(), y=y.copy(), **row))
            except StopIteration:
                return Status.stopped
        return None
