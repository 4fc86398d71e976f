"""IPOPT, as CasADi ships it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._core.clock import solve_clock
from ..._core.matrices import Vector
from ..._core.status import Status
from ..contract import Outcome, Task
from .session import MOST_ITERATIONS, PeerOptions, Run, Session

# IPOPT tests a scaled problem, so it needs a margin to pass the judge on the unscaled one.
_TOL_FACTOR = 1e-4
_IPOPT_VIOLATION = 1e-4  # Its default for constr_viol_tol.

_STATUS = {
    "Solve_Succeeded": Status.optimal,
    "Solved_To_Acceptable_Level": Status.optimal,
    "Feasible_Point_Found": Status.optimal,
    "Infeasible_Problem_Detected": Status.infeasible,
    "Diverging_Iterates": Status.unbounded,
    "Maximum_Iterations_Exceeded": Status.iteration_limit,
    "Maximum_WallTime_Exceeded": Status.time_limit,
    "User_Requested_Stop": Status.stopped,
}
_QUIET_AND_LEAN = {
    "print_time": False,
    "show_eval_warnings": False,
    "error_on_fail": False,
    "inputs_check": False,
    "calc_lam_p": False,
    "no_nlp_grad": True,
    "ipopt.print_level": 0,
    "ipopt.sb": "yes",
    "ipopt.option_file_name": "",
}
# Without these IPOPT moves a warm start well into the interior, and loses it.
_WARM_START = {
    "ipopt.warm_start_init_point": "yes",
    "ipopt.warm_start_bound_push": 1e-6,
    "ipopt.warm_start_slack_bound_push": 1e-6,
    "ipopt.warm_start_mult_bound_push": 1e-6,
    "ipopt.mu_init": 1e-6,
}


def solve_by_ipopt(run: Run, task: Task, options: PeerOptions) -> Outcome:
    entered = solve_clock()
    from .ipopt_functions import IpoptFunctions  # It imports CasADi, which is slow to load.

    session = Session(run, task.x0, "ipopt")
    x, y, setup_time = session.x0, task.y0, 0.0
    if run.observed and (start := session.point(x)) is not None:
        # Compiles the log's kernels now, since IPOPT's own clock would count that.
        run.monitor.residuals(start, np.zeros(start.c.size))
    while True:
        functions, before = IpoptFunctions(session, x), run.iterations
        remaining = run.time_limit - (entered - run.started)
        solver = functions.solver(_settings(run, options, remaining, warm=y is not None))
        built = solve_clock() - entered
        setup_time += built
        run.started += built

        with _noting_interrupts(session):
            found = solver(**_arguments(session, x, y))
        stats = solver.stats()
        if session.error is not None:
            raise session.error
        run.iterations = before + stats.get("iter_count", 0)
        detour = functions.charge(stats)
        setup_time += detour
        run.started += detour
        if functions.outgrown_at is None:
            break
        # IPOPT's patterns are fixed, so it has to start again where a new nonzero appeared.
        x, y, entered = functions.outgrown_at, None, solve_clock()

    said = stats["return_status"]
    x, y = (found[name].full().ravel() for name in ("x", "lam_g"))
    outcome = session.outcome(_STATUS.get(said, Status.stalled), x, y, said.replace("_", " "))
    return outcome._replace(extras={"setup_time": setup_time})


@contextmanager
def _noting_interrupts(session: Session) -> Iterator[None]:
    """CasADi swallows Ctrl-C, and reports it as a failure of IPOPT."""
    usual = signal.default_int_handler
    in_main = threading.current_thread() is threading.main_thread()
    if not (in_main and signal.getsignal(signal.SIGINT) is usual):
        yield
        return

    def interrupt(*_: Any) -> None:
        session.error = KeyboardInterrupt()
        raise session.error

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _settings(run: Run, options: PeerOptions, seconds: float, warm: bool) -> dict[str, Any]:
    limits = {
        # By default IPOPT widens the bounds, and the judge then refuses 5% of its answers.
        "ipopt.bound_relax_factor": 0.0,
        "ipopt.tol": options.own_tol or _TOL_FACTOR * run.tol,
        "ipopt.max_iter": min(max(run.max_iter - run.iterations, 0), MOST_ITERATIONS),
        "ipopt.max_wall_time": min(max(seconds, 1e-9), 1e20),
    }
    if run.feasibility_tol < _IPOPT_VIOLATION:
        limits["ipopt.constr_viol_tol"] = run.feasibility_tol
    return _QUIET_AND_LEAN | limits | (_WARM_START if warm else {})


def _arguments(session: Session, x: Vector, y: Vector | None) -> dict[str, Vector]:
    gate = session.gate
    arguments = {"x0": x, "lbx": gate.xl, "ubx": gate.xu, "lbg": gate.cl, "ubg": gate.cu}
    if y is None:
        return arguments
    point = session.point(x)
    z = np.zeros(x.size) if point is None else session.run.monitor.bound_multipliers(point, y)
    return arguments | {"lam_g0": y, "lam_x0": z}
