"""What lies between a peer and a run: evaluations, reports and the final point."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..._core.clock import solve_clock
from ..._core.matrices import Operator, Sparse, Symmetric, Vector
from ..._core.status import Status
from ..._forms.gate import Gate
from ..._forms.model import NotFiniteError, Point
from ..._verdict.judge import Judge
from ..._verdict.monitor import Monitor
from ..contract import Outcome
from ..options import Options

MOST_ITERATIONS = 2**31 - 1
"""The peers count in C integers."""


@dataclass(frozen=True)
class PeerOptions(Options):
    """`docs/peers.md` says what each peer does with `own_tol`, and without it."""

    own_tol: float | None = None

    def __post_init__(self) -> None:
        self._require_positive("own_tol")


class Run(Protocol):
    """What the driver lends to a solver that has a loop of its own."""

    gate: Gate
    judge: Judge
    monitor: Monitor
    tol: float
    feasibility_tol: float
    max_iter: int
    time_limit: float
    iterations: int
    started: float
    observed: bool

    def limit_reached(self) -> Status | None: ...

    def report(self, point: Point, y: Vector) -> Status | None: ...


class Session:
    """The minimized problem's functions, for a solver that has its own safeguards.

    Unlike the gate it passes on NaN and points outside the bounds, since a projection would hand
    the peer values that disagree with their derivatives. The last values and derivatives are kept,
    as the peers ask for f and c, and for ∇f and J, one at a time.
    """

    def __init__(self, run: Run, x0: Vector, name: str) -> None:
        self.run, self.gate, self.name = run, run.gate, name
        self.x0 = np.clip(x0, self.gate.xl, self.gate.xu)
        self.error: BaseException | None = None
        """What a problem's function or the user's callback raised, as opposed to the peer."""
        self._values_at = self._derivatives_at = b""

    def _guarded(self, function: Any, *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except NotFiniteError:  # Only the judge's gate raises this.
            return None
        except BaseException as error:
            self.error = error
            raise

    def _call(self, function: Any, *arguments: Any) -> Any:
        started = solve_clock()
        result = self._guarded(function, *arguments)
        self.gate.evaluation_time += solve_clock() - started
        return result

    def _refusal(self, matrix: str) -> ValueError:
        self.error = ValueError(
            f"{self.name} needs the {matrix} as an array or a sparse matrix, not as a "
            "LinearOperator; adaptal's own methods take operators"
        )
        return self.error

    def values(self, x: Vector) -> tuple[float, Vector]:
        if (key := x.tobytes()) != self._values_at:
            self.gate.nfev += 1
            f, c = self._call(self.gate.functions.values, x)
            self._values_at, self._values = key, (self.gate.sign * f, c)
        return self._values

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        if (key := x.tobytes()) != self._derivatives_at:
            self.gate.njev += 1
            gradient, jacobian = self._call(self.gate.functions.derivatives, x)
            if isinstance(jacobian, Operator):
                raise self._refusal("jacobian")
            self._derivatives_at, self._derivatives = key, (self.gate.sign * gradient, jacobian)
        return self._derivatives

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        self.gate.nhev += 1
        hessian = self._call(self.gate.functions.hessian, x, y, self.gate.sign * weight)
        if isinstance(hessian, Operator):
            raise self._refusal("hessian")
        return hessian

    def point(self, x: Vector) -> Point | None:
        """The judge's view of x, or None where that is not finite."""
        return self._guarded(self.run.judge.gate.completed, x)

    def report(self, x: Vector, y: Vector) -> Status | None:
        """Show an iterate to the log and the callback, which may stop the peer."""
        point = self.point(x) if self.run.observed else None
        return None if point is None else self._guarded(self.run.report, point, y)

    def outcome(self, status: Status, x: Vector, y: Vector, said: str) -> Outcome:
        """The peer's verdict, less what its last point contradicts."""
        reason = f"{self.name} said: {said.rstrip('.')}." if said else ""
        point = self.point(x)
        if point is None:
            point, y = self.run.judge.gate.completed(self.x0), np.zeros(y.size)
            reason += " The functions are not finite at its last point, so this is the start."
            if status in (Status.optimal, Status.infeasible, Status.unbounded):
                status = Status.stalled
        feasible = self.run.judge.is_feasible(point)
        if status == (Status.infeasible if feasible else Status.unbounded):
            status = Status.stalled
        return Outcome(status, point, y, np.nan, reason.strip())
