"""`solve_secure`: solve with the scenarios that matter, screen the others, and repeat."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ..._core.clock import solve_clock
from ..._core.matrices import Vector
from ..._core.names import abridged
from ..._core.result import Result, Status
from ..._driver.solve import solve
from ..._methods.peers.own_solver import Solver
from ..._methods.registry import resolve
from ..._studies.bars import late_bar
from ..._studies.pool import Pool
from ..._studies.programs import programs_guarded
from ..._studies.settings import worker_count
from ..._studies.tasks import Context, Row
from .. import columns as col
from .._files import read_case
from .._model import Goal, OpfModel
from .._study.scenarios import Edit
from .._study.solution import Solution
from .._study.solve import solution_of
from .contingencies import Contingencies
from .inputs import counting_iterations
from .screening import Screen
from .secure_dispatch import SecureDispatch

_LEAST_PARALLEL = 10_000  # Buses times scenarios, below which workers take longer to start.
_LEAST_ADDED, _BATCH = 8, 32  # Failures in one round; scenarios between two counts of them.


def solve_secure(
    case: Any,
    scenarios: Mapping[Any, Edit] | Iterable[Edit] | None = None,
    redispatch: Any = 0,
    shed: float | None = None,
    *,
    form: str = "polar",
    method: str | Solver = "auto",
    dc_lines: bool = False,
    jobs: int | None = None,
    progress: bool = True,
    **solve_arguments: Any,
) -> SecureDispatch:
    """Find the cheapest dispatch of `case` that survives each scenario.

    In each, all limits hold, voltages and reactive outputs are free, and units at a reference bus
    take up the balance. A scenario that splits the grid is listed and left out.

    Parameters
    ----------
    case, form, method, dc_lines, **solve_arguments
        As in `solve_opf`. The limits hold for each solve.
    scenarios : dict of functions by label
        As in `sweep`. By default every branch outage.
    redispatch : float, or one for each generator
        The MW by which every other unit may leave its base output. 0 is preventive security.
    shed : float, optional
        Lets load be dropped at this price in $/MWh, in the base case and in each scenario.
    jobs : int, optional
        Worker processes for the screening; by default one for each core.
    progress : bool
        Show long work on standard error.
    """
    started, workers = solve_clock(), worker_count(jobs)
    security = Contingencies(read_case(case), scenarios, redispatch, shed, form, dc_lines)
    small = len(security.scenarios) * len(security.base.case.bus) < _LEAST_PARALLEL
    with programs_guarded(), _screener(1 if small else workers) as run:
        plain = solution_of(security.base, method, None, True, solve_arguments)
        if shed is not None and resolve(method).interior:
            # Flattened by the price of shed load, f would leave the scenarios' voltages adrift.
            solve_arguments = {"without": "flat-start"} | solve_arguments
        rounds = _Rounds(security, plain, run, method, solve_arguments, progress)
        cause = (
            rounds.until_secure() if plain.success else f"The base case has none. {plain.message}"
        )
    result = Result({**rounds.result, "nit": rounds.iterations, "time": solve_clock() - started})
    if rounds.hopeless:
        result.update(success=False, status=Status.infeasible)
    return SecureDispatch(rounds.joint, result, plain, security.screened(rounds.rows), cause)


class _Rounds:
    def __init__(
        self,
        security: Contingencies,
        plain: Solution,
        run: Callable[[list[Screen]], Iterable[Row]],
        method: str | Solver,
        arguments: dict[str, Any],
        progress: bool,
    ) -> None:
        self._security, self._plain, self._run, self._method = security, plain, run, method
        self._arguments, self._progress = arguments, progress
        self.joint, self.result = security.joint([]), plain.result
        self.iterations: int = plain.result.nit or 0
        self.rows: dict[str, Row] = {}
        """The last screening of each scenario."""
        self.hopeless: dict[str, str] = {}

    def until_secure(self) -> str:
        """Why there is no secure dispatch, if there is none."""
        assert self._plain.case is not None
        queue = self._security.gravest_first(self._plain.case)
        while True:
            # The worst failures often settle the rest, and the dispatch moves until they hold.
            wanted = max(_LEAST_ADDED, len(self.joint.labels) // 2)
            failing, held, waiting = self._screen(queue, 2 * wanted)
            if self.hopeless:
                label, cause = next(iter(self.hopeless.items()))
                return f"No dispatch survives {abridged([*self.hopeless])}. With {label}: {cause}"
            if not failing:
                return ""
            queue = failing[wanted:] + waiting + held
            self._solve([*self.joint.labels, *failing[:wanted]])
            if not self.result.success:
                return (
                    f"It was sought for {abridged(self.joint.labels)} together, each of which some "
                    "dispatch may survive alone. Allow more redispatch, or price load with shed."
                )

    def _solve(self, labels: list[str]) -> None:
        self.joint = self._security.joint(labels)
        title = f"Solving with {len(labels)} scenarios"
        with counting_iterations(title, self._arguments, self._progress) as arguments:
            self.result = solve(self.joint.problem, self._method, **arguments)
        self.iterations += self.result.nit or 0

    def _screen(self, queue: list[str], enough: int) -> tuple[list[str], list[str], list[str]]:
        """Those that fail, the worst first; those that hold; and those that were not reached."""
        if not queue:
            return [], [], []
        task, done = self._task(), 0
        failing: list[str] = []
        counter = late_bar(
            desc="Screening", total=len(queue), unit="scenario", shown=self._progress
        )
        with counter:
            while done < len(queue) and (len(failing) < enough or self.hopeless):
                batch, done = queue[done : done + _BATCH], done + _BATCH
                scenarios = (self._security.scenarios[label] for label in batch)
                for row in self._run([replace(task, scenario=each) for each in scenarios]):
                    self.rows[row["scenario"]] = row
                    counter.update()
                failing += [label for label in batch if self.rows[label]["excess"]]
                self.hopeless |= {
                    s: self.rows[s]["cause"] for s in batch if "cause" in self.rows[s]
                }
        held = [label for label in queue[:done] if not self.rows[label]["excess"]]
        return sorted(failing, key=lambda label: -self.rows[label]["excess"]), held, queue[done:]

    def _task(self) -> Screen:
        base, part = self._security.base, self.joint.joined.part(0, self.result)
        point = part.x, part.y, part.z
        output: Vector = base.solved_case(*point).gen[:, col.PG]
        aimless = OpfModel(base.case, base.form, base.dc_lines, goal=Goal("none"))
        return Screen(
            pickle.dumps(base.case),
            base.form,
            base.dc_lines,
            base.goal.shed,
            self._arguments.get("tol") or resolve(self._method).tol,
            self._arguments.get("time_limit") or np.inf,
            next(iter(self._security.scenarios.values())),
            np.array([output - self._security.moves, output + self._security.moves]),
            aimless.carry_over(base, *point)[0],
        ).centred(aimless)


@contextmanager
def _screener(workers: int) -> Iterator[Callable[[list[Screen]], Iterable[Row]]]:
    if workers == 1:
        context = Context(lambda _: None)
        yield lambda tasks: (task.run(context) for task in tasks)
    else:
        with Pool(workers) as pool:
            yield pool.run
