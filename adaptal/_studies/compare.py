"""Every method on every problem."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any

from .._core.text_files import user_path
from .._methods.peers.own_solver import Solver
from .._methods.registry import STEERING_METHODS
from .._version import __version__
from .bars import late_bar
from .definition import Definition, as_recorded, define, differences
from .inspection import Inspect
from .progress import complete
from .runners import runner_for
from .runs import Compile, CompileLastPart, Entrant, Run
from .settings import checked_entrant
from .sources import Given, Source, gather_sources
from .store import new_header, open_store, stored_definition
from .study import KIND, Study
from .tasks import Row, Runner


def compare(
    problems: Given | Iterable[Given],
    methods: str | Solver | Iterable[str | Solver] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = 60.0,
    options: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> Study:
    """Run each method on each problem in worker processes, and judge every answer.

    A run that raises, crashes or hangs becomes a row like any other.

    Parameters
    ----------
    problems : str, Problem, or an iterable of them
        Names of sets, specs and `Problem` objects.
    methods : str, Solver, or an iterable of them, optional
        Names may carry options, as in ``"aal-ls?paper=true"``. By default the six steering methods.
    out : path, optional
        The folder that gets each row as it ends. If it holds this study, only the missing runs are
        made. Without it the rows stay in memory.
    jobs : int, optional
        The number of worker processes; by default one for each core, or for each thread of
        the cluster.
    scheduler : str or distributed.Client, optional
        A Dask scheduler's address, or a client of one, whose workers then make the runs.
    tol, max_iter : optional
        As in `solve`; by default each method's own.
    time_limit : float or None
        Seconds for each solve, without loading and compiling. A solver that has not returned
        after 1.2 times this plus 2 s is killed.
    options : mapping, optional
        Options for all the methods.
    progress : bool
        Whether to show the progress on standard error.

    Raises
    ------
    ValueError
        Before any run: for a bad name or option, or an `out` that holds something else.
    ConnectionError
        If the scheduler cannot be reached, or is lost.
    """
    workers = runner_for(jobs, scheduler, progress)
    solvers = _solvers(methods, options, tol, max_iter, time_limit)
    seconds = solvers[0].time_limit
    sources = gather_sources(problems)
    folder = None if out is None else user_path(out)
    resuming = stored_definition(folder)
    stored = resuming.get("methods", {})
    solvers = tuple(as_recorded(solver, stored.get(solver.label)) for solver in solvers)
    runs = {(p.label, s.label): Run(p, s) for p in sources for s in solvers}

    with workers as runner:
        findings = _inspect(sources, resuming if folder else None, seconds, runner, progress)
        definition = define(sources, solvers, findings)
        header = new_header(KIND, ("problem", "method"), definition)
        with open_store(folder, header, partial(differences, wanted=definition)) as store:
            if progress and store.rows:
                print(f"{folder} has {len(store.rows)} of {len(runs)} runs.", file=sys.stderr)
            if runs.keys() - store.finished():
                if progress:
                    print("Preparing the methods (compiled on first use) ...", file=sys.stderr)
                # A single run is not worth the start of a second worker.
                list(runner.run([Compile(solvers), CompileLastPart(solvers)][: len(runs)]))
                complete(store, runs, runner, progress=progress)
            return Study(store.header, store.rows, folder)


def _solvers(
    methods: str | Solver | Iterable[str | Solver] | None, *settings: Any
) -> tuple[Entrant, ...]:
    if methods is None:
        methods = STEERING_METHODS
    given = methods.split(",") if isinstance(methods, str) else methods
    solvers: dict[str, Entrant] = {}
    for method in given if isinstance(given, Iterable) else [given]:
        solver = checked_entrant(method, *settings)
        if solvers.setdefault(solver.label.lower(), solver).method != solver.method:
            raise ValueError(
                f"two different methods are called {solver.label!r}; rename the Solver"
            )
    if not solvers:
        raise ValueError("there are no methods to compare")
    return tuple(solvers.values())


def _inspect(
    sources: Sequence[Source],
    stored: Definition | None,
    time_limit: float,
    runner: Runner,
    progress: bool,
) -> dict[str, Row]:
    """Refuse the specs that do not load, and sample what may be edited.

    `stored` is None without a folder, and empty for a new one.
    """
    doubtful = set() if stored else {s.label for s in sources if not (s.listed or s.pickled)}
    # Another release may state the problem of a spec in other variables.
    specs_too = not stored or stored.get("traits_by") == __version__
    sampled = {
        s.label for s in sources if stored is not None and s.sampled and (s.pickled or specs_too)
    }
    chosen = doubtful | sampled
    tasks = [Inspect(s, time_limit, s.label in sampled) for s in sources if s.label in chosen]
    findings = {}
    with late_bar(runner.run(tasks), "Checking", len(tasks), shown=progress) as rows:
        for row in filter(None, rows):
            if "refusal" in row and row["problem"] in doubtful:
                raise ValueError(f"cannot load {row['problem']!r}: {row['refusal']}")
            findings[row["problem"]] = row
    return findings
