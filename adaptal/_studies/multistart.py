"""One problem from many starts, and the distinct solutions that they reach."""

import warnings
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from .._core.clock import solve_clock
from .._core.matrices import Vector
from .._core.result import Result
from .._core.values import checked
from .._driver.solve import solve
from .._methods.peers.own_solver import Solver
from .._problem.arguments import finite_vector
from .._problem.problem import Problem
from .bars import late_bar
from .pool import Pool
from .programs import programs_guarded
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
    began, workers = solve_clock(), worker_count(jobs)
    x0 = solve_arguments.pop("x0", None)
    x0 = finite_vector("x0", problem.x0 if x0 is None else x0, problem.n)
    x0, arguments = np.clip(x0, problem.xl, problem.xu), {"method": method, **solve_arguments}
    sizes = np.maximum(1.0, abs(x0)) if problem.x_scale is None else problem.x_scale
    points = _points(problem, x0, sizes, int(starts), checked("seed", seed, int))
    with programs_guarded():
        rows = {0: _solved(0, solve(problem, x0=x0, **arguments))}  # A wrong argument raises here.
        others = _rows(problem, arguments, points, workers)
        for row in late_bar(others, total=int(starts), initial=1, unit="start", shown=progress):
            rows[row["start"]] = row
    ordered = [row for _, row in sorted(rows.items())]
    if errors := [row["error"] for row in ordered if "error" in row]:
        warnings.warn(f"{len(errors)} of the starts gave no result: {errors[0]}", stacklevel=2)
    results = [row["result"] for row in ordered if "result" in row]
    tol = solve_arguments.get("tol") or 1e-6
    solutions = _distinct([r for r in results if r.success], sizes, problem.maximize, tol)
    best = Result(solutions[0] if solutions else min(results, key=lambda r: r.violation))
    outcomes = dict(Counter(row["status"] for row in ordered).most_common())
    best.update(solutions=solutions, outcomes=outcomes, time=solve_clock() - began)
    return best


def _points(problem: Problem, x0: Vector, sizes: Vector, starts: int, seed: int) -> list[Vector]:
    """Those after x0: uniform around it and within the bounds. A modest range is a size too."""
    random, width = np.random.default_rng(seed), problem.xu - problem.xl
    sizes = np.where(width < _WIDE * sizes, width, sizes)
    radii = (reach * sizes for reach in np.resize(_REACHES, starts - 1))
    boxes = ((np.maximum(x0 - r, problem.xl), np.minimum(x0 + r, problem.xu)) for r in radii)
    return [random.uniform(*box) for box in boxes]


def _rows(problem: Problem, arguments: Row, points: list[Vector], workers: int) -> Iterator[Row]:
    if workers > 1:
        packed, limit = cloudpickle.dumps((problem, arguments)), arguments.get("time_limit")
        with Pool(workers) as pool:
            yield from pool.run(_Start(packed, *start, limit) for start in enumerate(points, 1))
        return
    for number, x0 in enumerate(points, 1):
        try:
            yield _solved(number, solve(problem, x0=x0, **arguments))
        except Exception as error:  # A function may not be meant for a random point.
            yield {"start": number, "status": "crashed", "error": repr(error)}


def _solved(number: int, result: Result) -> Row:
    return {"start": number, "status": str(result.status), "result": result}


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
    time_limit: float | None
    group: Hashable = None

    def run(self, context: Context) -> Row:
        problem, arguments = context.keep(
            "problem", self.packed, lambda: cloudpickle.loads(self.packed)
        )
        context.enter(Stage(SOLVING, hard_limit(self.time_limit or np.inf)))
        return _solved(self.number, solve(problem, x0=self.x0, **arguments))

    def failed(self, failure: Failure) -> Row:
        status = "time_limit" if failure.timed_out else "crashed"
        return {"start": self.number, "status": status, "error": failure.message}
