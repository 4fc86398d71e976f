"""The outer iteration: Algorithm 2.1 of Birgin, Haeser, Maculan and Mallma Ramirez."""

from functools import partial

import numpy as np

from ..._core.result import Status
from ..._forms.one_sided import OneSided
from ..._forms.scaling import scaled
from ..._steps.escape import less_violated_neighbour
from ..run import Outcome, Run
from .acceleration import Acceleration
from .finish import Finish
from .inner import Ending, InnerSolver
from .measures import subproblem_solved
from .monitor import InterruptError, Monitor, Pair, Stop
from .options import SafeguardedOptions
from .parameters import Parameters
from .subproblem import Iterate, Subproblem

_LARGEST_GRADIENT = 1.0
_LARGEST_RHO = 1e20
_MOST_FAILURES = 3
_GIVEN_UP = (Stop.subproblem_failures, Stop.outer_limit, Stop.large_penalty)


def solve_safeguarded(run: Run, options: SafeguardedOptions) -> Outcome:
    model = run.begin(run.x0)
    run.calibrate(model)
    units = None if options.paper else run.units
    return _Solver(run, OneSided(scaled(model, _LARGEST_GRADIENT, units)), options).solve()


class _Solver:
    def __init__(self, run: Run, model: OneSided, options: SafeguardedOptions) -> None:
        self._run, self._model, self._options = run, model, options
        self._parameters = Parameters(model, options, run.y0)
        first = self._parameters.subproblem
        y = first.multipliers if run.y0 is None else model.from_original(run.y0)
        self._pair = Pair(model.start, y)
        self._monitor = Monitor(run, model, options.paper, self._pair, first.rho)
        self._finish = Finish(run, model, options, self._monitor)
        self._inner = InnerSolver(model, options, self._monitor)
        self._acceleration = Acceleration(model, options.factorization, self._monitor)
        self._failures = 0

    def solve(self) -> Outcome:
        monitor = self._monitor
        try:
            monitor.show(self._pair)
            stop = self._iterate()
            if stop in _GIVEN_UP and self._options.feasibility_attempt and monitor.best is None:
                stop = Stop.feasibility_attempt
                self._seek_feasibility()
        except InterruptError as interrupt:
            return self._finish.outcome(Stop[interrupt.status.name], monitor.latest)
        return self._finish.outcome(stop, self._pair)

    def _iterate(self) -> Stop:
        while (stop := self._finish.outer_verdict(self._pair)) is None:
            if self._options.acceleration and self._accelerate():
                return Stop.newton_kkt
            if (stop := self._reason_to_give_up()) is not None:
                break
            self._monitor.check_limits()
            self._outer_iteration()
        return stop

    def _accelerate(self) -> bool:
        """Only a solution that was found from nearby ends the solve; another is kept."""
        finish, pair = self._finish, self._pair
        near = finish.is_near(pair)
        anywhere = self._options.accelerate_from == "anywhere"
        if not (anywhere or near or (self._failures and finish.is_near(pair, 0.25))):
            return False
        try:
            found = self._acceleration.attempt(pair, finish.is_solution)
            if found is None:
                self._monitor.check_limits()
        except InterruptError as interrupt:
            if interrupt.status == Status.time_limit:
                self._monitor.latest = pair
            raise
        self._monitor.latest = pair
        return near and found is not None

    def _reason_to_give_up(self) -> Stop | None:
        cornered = self._monitor.outer > 0 and self._finish.looks_infeasible(self._pair)
        # A growing ρ ends such a run by its own limit.
        if cornered and not self._escape() and self._options.penalty_rule == "constant":
            return Stop.infeasible_stationary
        if self._failures >= _MOST_FAILURES:
            return Stop.subproblem_failures
        if self._parameters.subproblem.rho > _LARGEST_RHO:
            return Stop.large_penalty
        return Stop.outer_limit if self._monitor.outer >= self._options.max_outer else None

    def _escape(self) -> bool:
        """Leave a stationary point of the violation that is no minimum."""
        if self._options.paper:
            return False
        neighbour = less_violated_neighbour(self._model, self._pair.point)
        if neighbour is not None:
            self._pair = self._pair._replace(point=neighbour)
        return neighbour is not None

    def _outer_iteration(self) -> None:
        monitor, subproblem = self._monitor, self._parameters.subproblem
        tolerance, test = self._finish.aim, self._options.inner_test
        if test != "adaptive" and subproblem.multipliers.size:
            tolerance = max(tolerance, self._run.tol**0.5 * 0.1**monitor.outer)  # ε_k
        monitor.outer, monitor.rho = monitor.outer + 1, subproblem.rho
        solved = partial(subproblem_solved, test, subproblem, tolerance)
        iterate, ending = self._inner.minimize(subproblem, self._pair.point, solved)
        if ending == Ending.diverged:
            self._failures += not self._parameters.stiffen(iterate)
            return
        if iterate.point is self._pair.point and self._options.penalty_rule == "constant":
            self._finish.aim_lower()  # No heavier penalty will come to make x move.
        self._failures = self._failures + 1 if ending == Ending.failed else 0
        self._pair = Pair(iterate.point, iterate.y)
        self._parameters.update(iterate, self._finish.on_target(self._pair))

    def _seek_feasibility(self) -> None:
        """Minimize ½‖h‖² + ½‖g₊‖² alone."""
        none = np.zeros(self._model.cl.size)
        subproblem = Subproblem(self._model, none, 1.0, objective_weight=0.0)

        def settled(iterate: Iterate) -> bool:
            pair = Pair(iterate.point, none)
            return self._monitor.feasible(pair) or self._finish.looks_infeasible(pair)

        for _ in range(_MOST_FAILURES):
            self._pair = Pair(
                self._inner.minimize(subproblem, self._pair.point, settled)[0].point, none
            )
            if not (self._finish.looks_infeasible(self._pair) and self._escape()):
                break
