"""Tables of how the runs ended."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from .formats import Table
from .judges import judge_of
from .runs import Row, Runs, number

_COUNTS = {"outer_iterations": "outer", "inner_iterations": "inner", "newton_iterations": "Newton"}
_RUN_COLUMNS = (
    *("problem", "method", "n", "m", "status", "solved", "fun", "violation", "stationarity"),
    *("nit", "nfev", "njev", "nhev", "penalty", "time"),
)


def outcomes(runs: Runs) -> Table:
    return _outcomes(runs, runs.problems, "outcomes", "Outcomes on all problems")


def solvable_outcomes(runs: Runs) -> Table | None:
    if len(runs.solvable) in (0, len(runs.problems)):
        return None
    title = "Outcomes on the problems that some method solved"
    return _outcomes(runs, runs.solvable, "outcomes-solvable", title)


def _outcomes(runs: Runs, problems: Sequence[str], name: str, title: str) -> Table:
    finished = {method: runs.of(method, problems) for method in runs.methods}
    failures = {
        method: Counter(failure_reason(row) for row in rows if not row["solved"])
        for method, rows in finished.items()
    }
    reasons = [reason for reason, _ in sum(failures.values(), Counter()).most_common()]
    lines = []
    for method, rows in finished.items():
        failed = failures[method].total()
        missing = [len(problems) - len(rows)] if runs.missing else []
        by_reason = [failures[method][reason] for reason in reasons]
        lines.append([method, len(rows) - failed, failed, *missing, *by_reason])
    return Table(
        name,
        f"{title} ({len(problems)})",
        "A run is solved if the judge accepts its point. Failures are split by the status that "
        "the method gave; 'rejected' is a claim of optimality that the judge refused.",
        ["method", "solved", "failed", *(["not run"] if runs.missing else []), *reasons],
        lines,
        in_summary=problems is runs.problems and not all(row["solved"] for row in runs.rows),
    )


def own_verdicts(runs: Runs) -> Table:
    """As §3.1.2 of the steering paper counts."""
    counted = list(dict.fromkeys(row["problem"] for row in runs.rows if _has_verdict(row)))
    lines = []
    for method in runs.methods:
        rows = runs.of(method, runs.problems)
        ends = Counter(str(row["status"]) for row in rows)
        failed = sum(not _has_verdict(row) for row in runs.of(method, counted))
        own = ends["optimal"], ends["infeasible"], sum(map(_has_verdict, rows)), failed
        lines.append([method, *own, ends["time_limit"], sum(row["solved"] for row in rows)])
    return Table(
        "own-verdicts",
        f"Successes by each method's own test ({len(counted)} problems with any)",
        "As the steering paper counts: a success is an exit as optimal, (18) in the paper setting, "
        "or as infeasible, (19). Failures are counted on the problems with some method's success.",
        ["method", "optimal", "infeasible", "successes", "failures", "out of time", "judge solved"],
        lines,
        telling=any(_has_verdict(row) != bool(row["solved"]) for row in runs.rows),
    )


def _has_verdict(row: Row) -> bool:
    return str(row["status"]) in ("optimal", "infeasible")


def failure_reason(row: Row) -> str:
    status = str(row["status"])
    return "rejected" if status == "optimal" else status.replace("_", " ")


def disputed_runs(runs: Runs) -> list[Row]:
    return [row for row in runs.rows if (str(row["status"]) == "optimal") != bool(row["solved"])]


def disagreements(runs: Runs) -> Table:
    columns = ["problem", "method", "status", "solved", "violation", "stationarity", "tol"]
    return Table(
        "disagreements",
        "Runs on which the method and the judge disagree",
        "The method claimed optimality and the judge refused the point, or the method gave up at "
        "a point that the judge accepts.",
        columns,
        [[row.get(key) for key in columns] for row in disputed_runs(runs)],
        number_formats=dict.fromkeys(["violation", "stationarity", "tol"], ".1e"),
    )


def stop_reasons(runs: Runs) -> Table:
    """Tables 2 and 4 of the general-class paper."""
    counts = {
        method: Counter(map(_stop_reason, runs.of(method, runs.problems)))
        for method in runs.methods
    }
    reasons = [reason for reason, _ in sum(counts.values(), Counter()).most_common()]
    return Table(
        "stop-reasons",
        "Stop reasons",
        "Why each run ended, by the method's own account and whatever the judge found. The status "
        "stands in where a run gives no reason, with 'kkt' for 'optimal'.",
        ["method", *reasons],
        [[method, *(found[reason] for reason in reasons)] for method, found in counts.items()],
        telling=runs.has_outer_iterations,
    )


def _stop_reason(row: Row) -> str:
    reason = str(row.get("stop_reason") or row["status"])
    return "kkt" if reason == "optimal" else reason.replace("_", " ").replace("-", " ")


def iteration_counts(runs: Runs) -> Table | None:
    def counted(row: Row) -> bool:
        return row["solved"] and all(number(row, key) is not None for key in _COUNTS)

    methods = [name for name in runs.methods if any(map(counted, runs.of(name, runs.problems)))]
    common = [rows for rows in runs.side_by_side(methods, runs.problems) if all(map(counted, rows))]
    if not (methods and common):
        return None
    lines = []
    for method, rows in zip(methods, zip(*common, strict=True), strict=True):
        counts = [[row[key] for row in rows] for key in _COUNTS]
        lines.append([method, *map(sum, counts), *(float(median(each)) for each in counts)])
    medians = [f"median {label}" for label in _COUNTS.values()]
    return Table(
        "iterations",
        f"Outer, inner and Newton iterations on the problems that all these solved ({len(common)})",
        "Totals, and medians per problem, for the methods that count their iterations this way.",
        ["method", *_COUNTS.values(), *medians],
        lines,
        number_formats=dict.fromkeys(medians, "g"),
    )


def all_runs(runs: Runs) -> Table:
    rows = [{**row, "judge": judge_of(row)} for row in runs.rows]
    columns = list(dict.fromkeys([*_RUN_COLUMNS, *(key for row in rows for key in row)]))
    return Table(
        "runs",
        "All runs",
        "One line for each finished run, with the judge's residuals and the time in seconds.",
        columns,
        [[row.get(key) for key in columns] for row in rows],
        number_formats={"fun": ".8g", "violation": ".1e", "stationarity": ".1e"},
        printed_columns=len(_RUN_COLUMNS),
        searchable=True,
    )
