"""`sweep`."""

import pickle
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any

from ..._core.text_files import user_path
from ..._methods.peers.own_solver import Solver
from ..._studies.definition import as_recorded
from ..._studies.progress import complete
from ..._studies.runners import runner_for
from ..._studies.settings import checked_entrant
from ..._studies.store import Store, new_header, open_store, stored_definition
from ..._studies.tasks import WARNINGS, Runner
from .._files import read_case
from .._model import build
from .definition import KIND, define, differences
from .edits import Scenario, record_scenarios
from .identity import identity
from .outcome import Sweep
from .scenarios import Edit
from .tasks import ScenarioRun, Setup


def sweep(
    case: Any,
    scenarios: Mapping[Any, Edit] | Iterable[Edit],
    form: str = "polar",
    method: str | Solver = "auto",
    *,
    dc_lines: bool = False,
    warm_start: bool = True,
    details: bool = True,
    diagnose: bool = True,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = 60.0,
    options: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> Sweep:
    """Solve `case` as it is and under each scenario, in worker processes.

    Parameters
    ----------
    case, form, method, dc_lines, diagnose
        As in `solve_opf`.
    scenarios : dict of functions by label, or an iterable of functions
        Each is called once, in this process, with a copy of the case. It changes the copy in place
        or returns a `Case`. `load_scaling`, `load_profile`, `line_outages` and `unit_outages`
        make such dicts.
    warm_start : bool
        Start each scenario from the base case's solution, and again cold if that fails.
    details : bool
        Keep each scenario's prices, voltages, dispatch, flows and binding limits. Turn it off
        for many scenarios of a large case.
    out, jobs, scheduler, tol, max_iter, time_limit, options, progress
        As in `adaptal.compare`. The limits hold for each start.

    Raises
    ------
    ValueError
        Before any solve: for a bad case, scenario or setting, or an `out` that holds something
        else.
    """
    workers = runner_for(jobs, scheduler, progress)
    folder = None if out is None else user_path(out)
    solver = checked_entrant(method, options, tol, max_iter, time_limit)
    solver = as_recorded(solver, stored_definition(folder).get("solver"))
    base = read_case(case)
    form = build(base, form, dc_lines).form  # Its errors and warnings belong here, not in a worker.
    recorded = [Scenario(None, identity(base), {}, {}), *record_scenarios(base, scenarios)]
    setup = Setup(pickle.dumps(base), form, bool(dc_lines), solver, bool(details), bool(diagnose))
    definition = define(base, recorded, setup, bool(warm_start))
    header = new_header(KIND, ["scenario"], definition)
    with (
        workers as runner,
        open_store(folder, header, partial(differences, wanted=definition)) as store,
    ):
        if len(store.rows) < len(recorded):
            _run(store, setup, recorded, runner, warm_start, progress)
        return Sweep(store.header | {"definition": definition}, store.rows, folder)


def _run(
    store: Store,
    setup: Setup,
    scenarios: Sequence[Scenario],
    runner: Runner,
    warm_start: bool,
    progress: bool,
) -> None:
    base, *others = scenarios
    if progress:
        print("Solving the base case (the method is compiled on first use) ...", file=sys.stderr)
    # Again on resuming: a stored point would tie the folder to one release's order of variables.
    (row,) = runner.run([ScenarioRun(setup, base)])
    point = row.pop("point", None)
    row.pop(WARNINGS, None)
    if (None,) not in store.finished():
        store.add(row)
    start = point if warm_start else None
    tasks = {(scenario.label,): ScenarioRun(setup, scenario, start) for scenario in others}
    complete(store, tasks, runner, progress=progress)
