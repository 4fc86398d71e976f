"""`auto`: the barrier method, and then others where it cannot settle the matter."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from .._core.result import Status
from .._verdict.judge import violation
from .barrier.newton import NeedsMatricesError
from .barrier.options import BarrierOptions
from .barrier.solver import BarrierSolver, solve_by_barrier
from .method import Method
from .run import Outcome, Run
from .steering.options import SteeringOptions
from .steering.solver import solve_by_steering

# Iterations that a method gets before the next has its turn.
_FIRST_TURN, _LATER_TURN = 1000, 1000
# Above this many variables and constraints, active-set steps cost too much for a second opinion.
_LARGE = 5000
_LIGHTER_PENALTIES = ("1e-4", "1e-2")
_FINAL = (Status.optimal, Status.unbounded, Status.stopped)


@dataclass(frozen=True)
class AutoOptions(BarrierOptions):
    """The barrier method's options, and whether other methods may follow it."""

    fallback: bool = True


def solve_automatically(run: Run, options: AutoOptions) -> Outcome:
    try:
        return _take_turns(run, options)
    except NeedsMatricesError:
        outcome = solve_by_steering(run, SteeringOptions(acceptance="trust-region"))
        return outcome._replace(extras={"method": "aal-tr"})


def _turns(run: Run, options: AutoOptions) -> Iterator[tuple[str, Callable[[], Outcome]]]:
    """Each method's name and a function that runs it. Every one starts from x0."""
    if run.y0 is not None:
        run.y0 = None
        yield "barrier-al", partial(solve_by_barrier, run, replace(options, initial_barrier=None))
    if run.gate.xl.size + run.gate.cl.size <= _LARGE:
        steering = SteeringOptions(factorization=options.factorization, restarts=1)
        yield "aal-ls", partial(solve_by_steering, run, steering)
    for penalty in _LIGHTER_PENALTIES:
        light = replace(options, initial_penalty=float(penalty), initial_barrier=None)
        yield f"barrier-al?initial_penalty={penalty}", partial(solve_by_barrier, run, light)


def _take_turns(run: Run, options: AutoOptions) -> Outcome:
    barrier = BarrierSolver(run, options)
    if not options.fallback:
        return barrier.solve()._replace(extras={"method": "barrier-al"})
    tried = [("barrier-al", _within(run, _FIRST_TURN, barrier.solve))]
    for name, solver in _turns(run, options):
        if _settled(run, tried):
            break
        tried.append((name, _within(run, _LATER_TURN, solver)))
    if tried[0][1].status == Status.iteration_limit and not _settled(run, tried):
        tried.append(("barrier-al", barrier.solve()))
    name, outcome = _best(run, tried)
    if len(tried) > 1:
        story = "; ".join(f"{method}: {end.status.name}" for method, end in tried)
        outcome = outcome._replace(reason=f"{outcome.reason} Methods in turn: {story}.".lstrip())
    return run.honest_about_feasibility(outcome._replace(extras={"method": name}))


def _within(run: Run, iterations: int, solver: Callable[[], Outcome]) -> Outcome:
    limit = run.max_iter
    run.max_iter = min(limit, run.iterations + iterations)
    try:
        return solver()
    finally:
        run.max_iter = limit


def _settled(run: Run, tried: list[tuple[str, Outcome]]) -> bool:
    statuses = [outcome.status for _, outcome in tried]
    agreed = statuses.count(Status.infeasible) >= 2 and not run.seen_feasible
    return statuses[-1] in _FINAL or agreed or run.limit_reached() is not None


def _best(run: Run, tried: list[tuple[str, Outcome]]) -> tuple[str, Outcome]:
    """A final outcome; else the least violated, where a verdict outranks an unfinished turn."""
    if tried[-1][1].status in _FINAL:
        return tried[-1]

    def rank(turn: tuple[str, Outcome]) -> tuple[bool, float, float]:
        outcome = turn[1]
        point = outcome.model.to_original(outcome.point, outcome.y)[0]
        verdict = outcome.status == Status.infeasible and not run.seen_feasible
        return not verdict, max(violation(run.gate, point), run.tol), point.f

    name, outcome = min(tried, key=rank)
    if outcome.status == Status.iteration_limit:
        outcome = outcome._replace(status=run.limit_reached() or Status.stalled)
    return name, outcome


AUTO = Method(
    "auto",
    "barrier-al, then other methods if that fails; aal-tr on LinearOperators",
    solve_automatically,
    AutoOptions(),
    tol=1e-6,
    max_iter=5000,
    helpers=("aal-ls",),
)
