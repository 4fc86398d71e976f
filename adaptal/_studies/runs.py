"""The tasks of a comparison: one method on one problem, and the compiling that comes before."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.result import Result
from .._driver.solve import solve
from .._methods.peers.own_solver import Solver
from .._methods.registry import resolve
from .._problem.problem import Problem
from .._verdict import ABSOLUTE_RESIDUALS, JUDGE_VERSION
from .._verdict.judge import judge_for
from .layouts import RUN_FIELDS
from .plain import plain
from .sources import Source
from .tasks import WARNINGS, Context, Failure, Row, Stage, Warnings, with_warnings
from .warm_up import warm_up, warm_up_last_part

LOADING = Stage("loading the problem", 3600.0, shared=True)
_COMPILING = Stage("compiling", 3600.0)
SOLVING = "solving"


def hard_limit(time_limit: float) -> float:
    """A solver looks at the clock between iterations, so it gets time to finish one."""
    return 1.2 * time_limit + 2.0


@dataclass(frozen=True)
class Entrant:
    """A method with all that the study passes to it."""

    method: str | Solver
    options: Mapping[str, Any]
    tol: float
    max_iter: int
    time_limit: float

    @property
    def label(self) -> str:
        return self.method if isinstance(self.method, str) else self.method.name

    def warm_up(self, context: Context) -> None:
        """A user's functions are not called on any problem but the study's."""

        def compile_kernels() -> None:
            context.enter(_COMPILING)
            if isinstance(self.method, str):
                plain_options = {k: v for k, v in self.options.items() if not callable(v)}
                warm_up(resolve(self.method, plain_options))

        context.keep(f"kernels of {self.label}", None, compile_kernels)

    def solve(self, problem: Problem, x0: Any = None, y0: Any = None) -> Result:
        limits: Row = {"tol": self.tol, "max_iter": self.max_iter, "time_limit": self.time_limit}
        return solve(problem, self.method, x0, y0, **limits, **self.options)


def loaded(source: Source, context: Context) -> tuple[Problem, Warnings]:
    def load() -> tuple[Problem, Warnings]:
        context.enter(LOADING)
        return with_warnings(source.load)

    return context.keep("problem", source.label, load)


@dataclass(frozen=True)
class Run:
    """One method on one problem."""

    source: Source
    solver: Entrant

    @property
    def group(self) -> Hashable:
        return self.source.label

    def run(self, context: Context) -> Row:
        problem, said = loaded(self.source, context)
        self.solver.warm_up(context)
        known = {"n": problem.n, "m": problem.m, "maximize": problem.maximize}
        limit = hard_limit(self.solver.time_limit)
        context.enter(Stage(SOLVING, limit, known=known))
        result = self.solver.solve(problem)
        context.enter(Stage("judging the result", limit, known=known))
        return self._row(known | judged(problem, result, self.solver.tol)) | {WARNINGS: said}

    def failed(self, failure: Failure) -> Row:
        return self._row(failure_outcome(failure) | {"solved": False})

    def _row(self, fields: Row) -> Row:
        run = {"problem": self.source.label, "method": self.solver.label, "tol": self.solver.tol}
        blank = dict.fromkeys([*RUN_FIELDS, *ABSOLUTE_RESIDUALS])
        return plain(blank | fields | run | {"judge": JUDGE_VERSION})


def failure_outcome(failure: Failure) -> Row:
    solving = failure.stage.name == SOLVING
    return failure.stage.known | {
        "status": "time_limit" if failure.timed_out and solving else "crashed",
        "time": failure.seconds if solving else None,
        "message": failure.message,
    }


def judged(problem: Problem, result: Result, tol: float) -> Row:
    """The result's scalars, with the judge's verdict in place of the solver's own."""
    row: Row = {name: value for name, value in result.items() if np.isscalar(value)}
    row["result_method"] = row.pop("method", None)
    y = result.get("y")
    violation, stationarity = judge_for(problem, result.x, y, tol)
    return row | {
        "solved": bool(violation <= tol and stationarity <= tol),
        "violation": violation,
        "stationarity": stationarity,
        "multiplier_norm": None if y is None else np.abs(y).max(initial=0.0),
    }


@dataclass(frozen=True)
class Compile:
    """Fills numba's cache from one worker, so that the others do not all compile the same code."""

    solvers: tuple[Entrant, ...]
    group: Hashable = None

    def run(self, context: Context) -> Row:
        for solver in self.solvers:
            solver.warm_up(context)
        return {}

    def failed(self, failure: Failure) -> Row:
        raise RuntimeError(f"the methods could not be prepared: {failure.message}")


@dataclass(frozen=True)
class CompileLastPart(Compile):
    """Takes a share of that work to a second worker."""

    group: Hashable = "last part"

    def run(self, context: Context) -> Row:
        context.enter(_COMPILING)
        for solver in self.solvers:
            if isinstance(solver.method, str):
                warm_up_last_part(resolve(solver.method))
        return {}
