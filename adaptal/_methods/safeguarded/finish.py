"""Which points are solutions, and which point a solve returns."""

from ..._core.result import Status
from ..._forms.one_sided import OneSided
from ..run import Outcome, Run
from .measures import kkt_errors, violation_is_stationary
from .monitor import Monitor, Pair, Stop
from .options import SafeguardedOptions

_LEAST_AIM = 1e-16

_SOLVED = (Stop.kkt, Stop.scaled_kkt, Stop.newton_kkt)
_INTERRUPTIONS = {
    Stop.time_limit: Status.time_limit,
    Stop.iteration_limit: Status.iteration_limit,
    Stop.outer_limit: Status.iteration_limit,
}
_REASONS = {
    Stop.scaled_kkt: "It met the scaled test only.",
    Stop.subproblem_failures: "Three subproblems in a row could not be solved.",
    Stop.outer_limit: "The outer iterations reached the option max_outer.",
    Stop.large_penalty: "The penalty parameter ρ passed 1e20.",
    Stop.feasibility_attempt: "It ended by minimizing the violation alone.",
}


class Finish:
    """A solution passes the preset's own test and, outside the paper setting, `run.test` too."""

    def __init__(
        self, run: Run, model: OneSided, options: SafeguardedOptions, monitor: Monitor
    ) -> None:
        self._run, self._model, self._options, self._monitor = run, model, options, monitor
        self.aim = run.tol
        """ε_opt and ε_compl on the scaled problem, lowered if the original problem needs it."""
        self._solution: Pair | None = None
        self._reserve: Pair | None = None

    def outer_verdict(self, pair: Pair) -> Stop | None:
        scaled = self._options.outer_test == "scaled"
        if self.is_solution(pair, scaled):
            return Stop.kkt if self._meets(pair, self._run.tol) else Stop.scaled_kkt
        errors = kkt_errors(self._model, *pair, scaled or self._options.inner_test == "scaled")
        if errors.optimality <= self.aim and self.on_target(pair):
            self.aim_lower()
        return None

    def aim_lower(self) -> None:
        if not self._options.paper:
            self.aim = max(0.1 * self.aim, _LEAST_AIM)

    def is_solution(self, pair: Pair, scaled: bool = False) -> bool:
        """Also keeps the best solution, and the last point that passed the weaker test alone."""
        options, tol = self._options, self._run.tol
        if not options.paper:
            test, original = self._run.test, self._model.to_original(*pair)
            if not test.optimal(*original) or test.costly(*original):
                return False
        if self._meets(pair, tol, scaled):
            kept = self._solution
            if kept is None or not (options.best_point and self._clearly_better(kept, pair)):
                self._solution = pair
            return True
        falls_back = options.outer_test == "scaled-fallback"
        if not options.paper or (falls_back and self._meets(pair, tol, scaled=True)):
            self._reserve = pair
        return False

    def is_near(self, pair: Pair, power: float = 0.5) -> bool:
        """Whether the plain test holds with the tolerances raised to this power."""
        return self._meets(pair, self._run.tol**power)

    def on_target(self, pair: Pair) -> bool:
        """Whether feasibility and complementarity meet their tolerances."""
        errors = kkt_errors(self._model, *pair)
        met = errors.feasibility <= self._run.tol and errors.complementarity <= self.aim
        return met and self._monitor.feasible(pair) and not self._costly(pair)

    def _costly(self, pair: Pair) -> bool:
        return not self._options.paper and self._run.test.costly(*self._model.to_original(*pair))

    def looks_infeasible(self, pair: Pair) -> bool:
        return not self._monitor.feasible(pair) and violation_is_stationary(
            self._model, pair.point, self._run.tol
        )

    def _meets(self, pair: Pair, tol: float, scaled: bool = False) -> bool:
        return max(kkt_errors(self._model, *pair, scaled)) <= tol

    def _clearly_better(self, pair: Pair, other: Pair) -> bool:
        """By more than a violation within the tolerance would explain."""
        f, other_f = pair.point.f, other.point.f
        size = max(self._model.objective_scale * self._run.units.objective, abs(other_f))
        return f < other_f - self._run.tol**0.5 * size

    def outcome(self, stop: Stop, last: Pair) -> Outcome:
        status, pair, note = self._choice(stop, last)
        reason = " ".join(filter(None, (_REASONS.get(stop), note)))
        monitor = self._monitor
        outcome = Outcome(status, self._model, *pair, 1 / monitor.rho, reason, monitor.extras(stop))
        return self._run.honest_about_feasibility(outcome)

    def _choice(self, stop: Stop, last: Pair) -> tuple[Status, Pair, str]:
        if stop in (Stop.stopped, Stop.unbounded):
            return Status[stop.name], last, ""
        kept = self._solution or self._reserve
        best = self._monitor.best if self._options.best_point else None
        if kept is not None and stop in _SOLVED:
            return Status.optimal, kept, ""
        if kept is not None and not (best and self._clearly_better(best, kept)):
            return Status.optimal, kept, "This solution was kept from an earlier iteration."
        status = _INTERRUPTIONS.get(stop, Status.stalled)
        if best is not None and (status == Status.stalled or best.point is not self._model.start):
            return status, best, "This is the best feasible point seen."
        if status == Status.stalled and self.looks_infeasible(last):
            return Status.infeasible, last, ""
        return status, last, ""
