"""Makes recorded runs again, for the iteration logs that a study does not store."""

import math
import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any

import numpy as np

from .._core.matrices import Vector
from .._core.rules import Rules
from .._driver.execution import execute
from .._driver.log import IterationLog
from .._driver.run import Run
from .._forms.gate import Gate
from .._methods.bound_constrained.iteration import BoundConstrained
from .._methods.bound_constrained.options import BoundConstrainedOptions
from .._methods.registry import resolve
from .._methods.safeguarded.options import SafeguardedOptions
from .._problem.problem import Problem
from .definition import Definition, as_recorded
from .pool import Pool
from .runs import SOLVING, Entrant, hard_limit
from .sources import gather_sources
from .tasks import Context, Failure, Row, Stage

UPDATED = "multipliers_updated"
"""A column of a repeat's history, for the methods that hold their multipliers between updates."""


@dataclass(frozen=True)
class Repeat:
    recorded: Mapping[str, Any]
    history: Mapping[str, Vector] = field(default_factory=dict)
    """Empty if the run could not be repeated."""
    remark: str = ""
    """Why not, or how the repeat differs from the recorded run."""


@contextmanager
def repeating(
    definition: Definition, rows: Sequence[Mapping[str, Any]], *, each: float, in_all: float
) -> Iterator[Callable[[], list[Repeat]]]:
    """Repeat the runs in a worker while the block goes on; its value waits for them.

    `each` limits the seconds of a solve, and `in_all` the wait, with loading and compiling.
    """
    deadline, abandoned = time.monotonic() + in_all, Event()

    def watch() -> None:
        if abandoned.is_set() or time.monotonic() > deadline:
            raise TimeoutError(f"Repeating it took more than {in_all:g} s.")

    def repeat_all() -> list[Repeat]:
        made = {
            place: Repeat(row, remark=remark)
            for place, row in enumerate(rows)
            if (remark := _obstacle(definition, row))
        }
        tasks = [_Rerun(definition, row, k, each) for k, row in enumerate(rows) if k not in made]
        try:
            with Pool(1) as pool:
                for answer in pool.run(tasks, watch):
                    made[answer["place"]] = answer["repeat"]
        except (OSError, RuntimeError) as error:  # Too late, or no worker could start.
            made = {task.place: Repeat(task.row, remark=str(error)) for task in tasks} | made
        return [made[place] for place in range(len(rows))]

    with ThreadPoolExecutor(1) as thread:
        try:
            yield thread.submit(repeat_all).result
        finally:
            abandoned.set()


def _obstacle(definition: Definition, row: Mapping[str, Any]) -> str:
    """Why the folder alone does not tell how to repeat the run. Empty if it does."""
    if row["problem"] in definition["objects"]:
        return "The problem was given as a Python object, which a study does not store."
    options = definition["methods"][row["method"]]["options"]
    if any(str(value).startswith("function@") for value in options.values()):
        return "The method holds a Python function, which a study does not store."
    return ""


@dataclass(frozen=True)
class _Rerun:
    definition: Definition
    row: Mapping[str, Any]
    place: int
    seconds: float

    @property
    def group(self) -> Hashable:
        return self.row["problem"]

    def run(self, context: Context) -> Row:
        context.enter(Stage("loading the problem", math.inf))
        try:
            problem = context.keep("problem", self.group, self._load)
        except (ValueError, OSError, ImportError) as error:
            return self._answer({}, f"The problem cannot be loaded again: {error}")
        label, allowed = self.row["method"], float(self.definition["time_limit"])
        stored, limit = self.definition["methods"][label], min(allowed, self.seconds)
        solver = Entrant(label, stored["options"], stored["tol"], stored["max_iter"], limit)
        context.enter(Stage(SOLVING, hard_limit(limit)))
        result, history = _logged_solve(problem, as_recorded(solver, stored))
        if not history:
            return self._answer({}, f"The repeat ended before its start: {result['message']}")
        if result["status"].name == "time_limit" and limit < allowed:
            remark = f"The repeat was stopped after {limit:g} s, at iteration {result['nit']}."
            return self._answer(history, remark)
        return self._answer(history, _difference(self.row, result))

    def failed(self, failure: Failure) -> Row:
        return self._answer({}, f"The repeat failed: {failure.message}")

    def _load(self) -> Problem:
        (source,) = gather_sources(label := self.row["problem"])
        problem = source.load()
        if self.definition.get("files", {}).get(label) not in (None, source.fingerprint):
            raise ValueError("its file has been edited since the study.")
        return problem

    def _answer(self, history: Mapping[str, Vector], remark: str) -> Row:
        return {"place": self.place, "repeat": Repeat(self.row, history, remark)}


def _difference(recorded: Mapping[str, Any], result: Mapping[str, Any]) -> str:
    status, nit, fun = result["status"].name, result["nit"], result["fun"]
    before = recorded.get("fun")
    close = before is None or math.isclose(fun, before, rel_tol=1e-6, abs_tol=1e-9)
    if close and (status, nit) == (recorded["status"], recorded.get("nit")):
        return ""
    objective = "" if close else f", with the objective {fun:.8g} instead of {before:.8g}"
    ending = f"it ended as {status} at iteration {nit}{objective}"
    return f"The repeat differs from the recorded run: {ending}."


class _UpdateLog(IterationLog):
    """The log's y is the best estimate at each point. This watches the y that a family holds."""

    _family: BoundConstrained | None = None

    def watch(self, family: BoundConstrained) -> BoundConstrained:
        self._family, self._held = family, family.iterate.y.copy()
        return family

    def add(self, row: Mapping[str, float], marks: str) -> None:
        if self._family is not None:
            before, self._held = self._held, self._family.iterate.y.copy()
            row = {**row, UPDATED: not np.array_equal(before, self._held)}
        super().add(row, marks)


def _logged_solve(problem: Problem, solver: Entrant) -> tuple[Row, dict[str, Vector]]:
    method, log = resolve(solver.method, solver.options), _UpdateLog(printed=False)
    options, family = method.options, method.runner
    if isinstance(options, BoundConstrainedOptions):
        method = replace(method, runner=lambda *arguments: log.watch(family(*arguments)))
    rules, limits = Rules(getattr(options, "without", "")), (solver.max_iter, solver.time_limit)
    run = Run(Gate(problem), problem.x0.copy(), None, solver.tol, rules, *limits, log=log)
    result, history = execute(run, method), log.history()
    if isinstance(options, SafeguardedOptions) and "outer" in history:
        # Each subproblem but the first begins with new multipliers.
        begins = np.diff(np.maximum(history["outer"], 1), prepend=1) > 0
        history[UPDATED] = begins & (options.multipliers != "none" and problem.m > 0)
    return result, history
