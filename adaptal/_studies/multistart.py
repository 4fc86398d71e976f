"""One problem from many starts, and the distinct solutions that they reach."""

from collections import Counter
from collections.abc import Hashable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np
from tqdm import tqdm

from .._core.clock import solve_clock
from .._core.matrices import Vector
from .._core.result import Result
from .._core.values import checked
from .._driver.solve import solve
from .._methods.peers.own_solver import Solver
from .._problem.arguments import finite_vector
from .._problem.problem import Problem
from .pool import Pool
from .runs import SOLVING, hard_limit
from .settings import worker_count
from .tasks import Context, Failure, Row, Stage

_REACHES = (1.0, 0.3, 3.0, 0.1, 10.0)  # Of the sizes, in turn.
_WIDE = 100.0  # A range of more than this many sizes is only a precaution.


def multistart(
    problem: Problem,
    starts: int = 20,
    seed: int = 0,
    method: str | Solver = "auto",
    jobs: int | None = 1,
    *,
    progress: bool = True,
    **solve_arguments: Any,
) -> Result:
    """Solve from x0 and from seeded points around it, and return the best result.

    Its `solutions` lists the distinct ones, the best first, each with the `count` of starts that
    found it. Its `outcomes` counts the starts by their status, and its `time` is that of all.

    Parameters
    ----------
    starts : int
        Their number, x0 included.
    jobs : int or None
        Worker processes; None is one for each core. The result does not depend on it.
    progress : bool
        Show a bar on standard error, if it takes long.
    method, **solve_arguments
        As in `solve`. The limits hold for each start.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be an adaptal.Problem, got {type(problem).__name__}")
    if checked("starts", starts, int) < 1:
        raise ValueError(f"starts must be at least 1, got {starts}")
    began, workers, x0 = solve_clock(), worker_count(jobs), solve_arguments.pop("x0", None)
    x0 = np.clip(
        finite_vector("x0", problem.x0 if x0 is None else x0, problem.n), problem.xl, problem.xu
    )
    sizes = np.maximum(1.0, abs(x0)) if problem.x_scale is None else problem.x_scale
    random, arguments = (
        np.random.default_rng(checked("seed", seed, int)),
        {"method": method, **solve_arguments},
    )
    # Here a wrong argument raises its own error.
    found = {0: solve(problem, x0=x0, **arguments)}
    points = {
        k: _start(problem, x0, sizes, _REACHES[(k - 1) % len(_REACHES)], random)
        for k in range(1, int(starts))
    }
    with ExitStack() as stack:
        if workers == 1:
            rows: Any = (
                {"start": k, "result": solve(problem, x0=x, **arguments)} for k, x in points.items()
            )
        else:
            packed, limit = (
                cloudpickle.dumps((problem, arguments)),
                solve_arguments.get("time_limit") or np.inf,
            )
            rows = stack.enter_context(Pool(workers)).run(
                _Start(packed, k, x, limit) for k, x in points.items()
            )
        bar: dict[str, Any] = {"unit": "start", "initial": 1, "delay": 2, "leave": False}
        for row in tqdm(rows, total=int(starts), disable=not progress, **bar):
            if "error" in row:
                raise RuntimeError(f"start {row['start']} failed. {row['error']}")
            found[row["start"]] = row["result"]
    results = [result for _, result in sorted(found.items()) if result is not None]
    tol = solve_arguments.get("tol") or 1e-6
    solutions = _distinct([r for r in results if r.success], sizes, problem.maximize, tol)
    best = Result(solutions[0] if solutions else min(results, key=lambda r: r.violation))
    outcomes = Counter(str(result.status) if result else "time_limit" for result in found.values())
    best.update(
        solutions=solutions, outcomes=dict(outcomes.most_common()), time=solve_clock() - began
    )
    return best


def _start(problem: Problem, x0: Vector, sizes: Vector, reach: float, random: Any) -> Vector:
    """Uniform within `reach` sizes of x0 and within the bounds. A modest range is a size too."""
    width = problem.xu - problem.xl
    radius = reach * np.where(width < _WIDE * sizes, width, sizes)
    return random.uniform(np.maximum(x0 - radius, problem.xl), np.minimum(x0 + radius, problem.xu))


def _distinct(results: list[Result], sizes: Vector, maximize: bool, tol: float) -> list[Result]:
    """Where a limit is weakly active, x is known only to the root of the tolerance."""
    solutions: list[Result] = []
    for result in sorted(results, key=lambda result: result.fun, reverse=maximize):
        near = 10 * tol**0.5 * np.maximum(sizes, abs(result.x))
        same = next((s for s in solutions if (abs(s.x - result.x) <= near).all()), None)
        if same is None:
            solutions.append(Result(result, count=1))
        else:
            same.count += 1
    return solutions


@dataclass(frozen=True)
class _Start:
    packed: bytes
    number: int
    x0: Vector
    time_limit: float
    group: Hashable = None

    def run(self, context: Context) -> Row:
        problem, arguments = context.keep(
            "problem", self.packed, lambda: cloudpickle.loads(self.packed)
        )
        context.enter(Stage(SOLVING, hard_limit(self.time_limit)))
        return {"start": self.number, "result": solve(problem, x0=self.x0, **arguments)}

    def failed(self, failure: Failure) -> Row:
        return {"start": self.number} | (
            {"result": None} if failure.timed_out else {"error": failure.message}
        )
