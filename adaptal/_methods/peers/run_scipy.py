"""SciPy's SLSQP and trust-constr."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

from ..._core.matrices import Sparse, Symmetric, Vector, row_of_entries, to_scipy
from ..._core.status import Status
from ..contract import Outcome, Task
from .session import MOST_ITERATIONS, PeerOptions, Run, Session

_SLSQP_TOL_FACTOR = 1e-6
_SLSQP_STATUS = {0: Status.optimal, 9: Status.iteration_limit}

# Up to this n + m, trust-constr's dense QR beats the overhead of its sparse matrices.
_LARGEST_DENSE = 200


class _Progress:
    """SciPy's callback: the latest iterate, and why we stopped the solver, if we did."""

    def __init__(self, session: Session, y: Vector) -> None:
        self.session, self.x, self.y = session, session.x0, y
        self.status: Status | None = None
        session.gate.starting_at(session.x0)  # Refuses a start that is not finite.

    def reached(self, x: Vector, y: Vector, iterations: int, solved: bool = False) -> None:
        run = self.session.run
        self.x, self.y, run.iterations = x.copy(), y.copy(), iterations
        stopped = self.session.report(x, y)
        self.status = Status.optimal if solved else stopped or run.limit_reached()
        if self.status is not None:
            raise StopIteration

    def minimize(self, **arguments: Any) -> tuple[Any, str]:
        """SciPy's result and message; no result if it broke down, as it does on NaN."""
        session = self.session
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module=r"(scipy|adaptal)\.")
                found = minimize(
                    lambda x: session.values(x)[0],
                    session.x0,
                    jac=lambda x: session.derivatives(x)[0].copy(),
                    method=session.name,
                    **arguments,
                )
            said = found.message if self.status is None else ""
        except (ValueError, ArithmeticError, RuntimeError) as error:
            found, said = None, f"{type(error).__name__}: {error}"
        if session.error is not None:
            raise session.error
        return found, said


def _dense(matrix: Sparse | Symmetric) -> Vector:
    rows, count = row_of_entries(matrix), matrix.indptr.size - 1
    array = np.zeros((count, matrix.columns if isinstance(matrix, Sparse) else count))
    array[rows, matrix.indices] = matrix.data
    if isinstance(matrix, Symmetric):
        array[matrix.indices, rows] = matrix.data
    return array


def solve_by_slsqp(run: Run, task: Task, options: PeerOptions) -> Outcome:
    session, gate = Session(run, task.x0, "slsqp"), run.gate
    progress = _Progress(session, np.zeros(gate.cl.size))
    unknown = np.full(gate.cl.size, np.nan)  # SLSQP shows its multipliers only at the end.
    session.report(session.x0, unknown)
    if (status := run.limit_reached()) is not None:
        return session.outcome(status, session.x0, progress.y, "")

    # Its rows are signs · (c[rows] − bounds), equal to 0 and then at least 0.
    equal = gate.cl == gate.cu
    masks = equal, ~equal & np.isfinite(gate.cl), ~equal & np.isfinite(gate.cu)
    rows = np.concatenate([np.flatnonzero(mask) for mask in masks])
    signs = np.repeat([1.0, 1.0, -1.0], [mask.sum() for mask in masks])
    bounds = np.where(signs > 0, gate.cl[rows], gate.cu[rows])

    def constraint(kind: str, part: Any) -> dict[str, Any]:
        row, sign, bound = rows[part], signs[part], bounds[part]
        return {
            "type": kind,
            "fun": lambda x: sign * (session.values(x)[1][row] - bound),
            "jac": lambda x: sign[:, None] * _dense(session.derivatives(x)[1])[row],
        }

    def callback(intermediate_result: Any) -> None:
        progress.reached(intermediate_result.x, unknown, run.iterations + 1)

    parts = {"eq": equal[rows], "ineq": ~equal[rows]}
    found, said = progress.minimize(
        bounds=Bounds(gate.xl, gate.xu),
        constraints=[constraint(kind, part) for kind, part in parts.items() if part.any()],
        callback=callback,
        options={
            "ftol": options.own_tol or _SLSQP_TOL_FACTOR * run.tol,
            "maxiter": min(run.max_iter, MOST_ITERATIONS),
        },
    )
    y = np.zeros(gate.cl.size)
    if found is None:
        return session.outcome(Status.stalled, progress.x, y, said)
    np.add.at(y, rows, -signs * found.multipliers)
    run.iterations = found.nit
    status = _SLSQP_STATUS.get(found.status, progress.status or Status.stalled)
    return session.outcome(status, found.x, y, said)


def solve_by_trust_constr(run: Run, task: Task, options: PeerOptions) -> Outcome:
    session, gate = Session(run, task.x0, "trust-constr"), run.gate
    n, m = gate.xl.size, gate.cl.size
    progress = _Progress(session, np.zeros(m))
    dense = n + m <= _LARGEST_DENSE
    convert = _dense if dense else to_scipy

    constraints = []
    if m:
        constraints.append(
            NonlinearConstraint(
                lambda x: session.values(x)[1].copy(),
                gate.cl,
                gate.cu,
                lambda x: convert(session.derivatives(x)[1]),
                lambda x, y: convert(session.hessian(x, y, 0.0)),
            )
        )
    # As `Bounds`, a fixed variable would become two inequalities with no interior.
    bounded = np.flatnonzero(np.isfinite(gate.xl) | np.isfinite(gate.xu))
    if bounded.size:
        identity = scipy.sparse.eye_array(n, format="csr")[bounded]
        constraints.append(LinearConstraint(identity, gate.xl[bounded], gate.xu[bounded]))

    def accepted(state: Any, y: Vector) -> bool:
        # Judging costs an evaluation, so a point that looks infeasible is seldom judged.
        size = max([1.0, *(abs(rows).max() for rows in state.constr)])
        promising = state.constr_violation <= run.tol * size or state.nit % 10 == 0
        if options.own_tol is not None or not promising:
            return False
        judged = session.point(state.x)
        return judged is not None and run.monitor.accepts(judged, y)

    def callback(intermediate_result: Any) -> None:
        state = intermediate_result
        y = np.array(state.v[0] if m else [], float)
        progress.reached(state.x, y, state.nit - 1, accepted(state, y))

    # Its own test leaves out complementarity, so by default the judge's takes its place.
    found, said = progress.minimize(
        hess=lambda x: convert(session.hessian(x, np.zeros(m), 1.0)),
        constraints=constraints,
        callback=callback,
        options={
            "gtol": options.own_tol or 0.0,
            "xtol": 1e-14,
            "barrier_tol": 1e-14,
            "maxiter": MOST_ITERATIONS,
            "sparse_jacobian": not dense,
        },
    )
    status = progress.status
    if status is None:
        status = Status.optimal if found is not None and found.status == 1 else Status.stalled
    return session.outcome(status, progress.x, progress.y, said)
