"""Tables of how the runs ended."""

from collections import Counter
from collections.abc import Sequence

from .formats import Formula, Table
from .runs import Row, Runs, number

_SMALLEST_DECADE = 6
_MOST_METHOD_COLUMNS = 7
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
        method: Counter(_failure_reason(row) for row in rows if not row["solved"])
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
        in_summary=True,
    )


def _failure_reason(row: Row) -> str:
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


def penalties(runs: Runs) -> Table | None:
    """Table 2 of the steering paper."""
    counts = {}
    for method in runs.methods:
        values = [number(row, "penalty") for row in runs.of(method, runs.solvable)]
        if decades := Counter(_decade(value) for value in values if value is not None):
            counts[method] = decades
    if not counts:
        return None
    first = min(0, *(min(decades) for decades in counts.values()))
    grid: list[list[object]] = [["final penalty", *counts]]
    grid += [
        [_range_label(decade), *(decades[decade] for decades in counts.values())]
        for decade in range(first, _SMALLEST_DECADE + 2)
    ]
    if len(counts) > _MOST_METHOD_COLUMNS:
        grid[0][0] = "method"
        grid = [list(column) for column in zip(*grid, strict=True)]
    return Table(
        "penalties",
        "Final penalty parameters",
        "The number of runs, solved or not, that ended with the penalty parameter in each range, "
        "on the problems that some method solved. A small value is a heavy penalty.",
        grid[0],
        grid[1:],
        in_summary=True,
    )


def _decade(penalty: float) -> int:
    """k for [10⁻ᵏ, 10¹⁻ᵏ), with 0 for exactly 1, −1 for more, and one last k for the rest."""
    # Repeated multiplication leaves a power of ten a rounding error short of its range.
    penalty = float(f"{penalty:.12g}")
    if penalty > 1:
        return -1
    return sum(penalty < float(f"1e-{k}") for k in range(_SMALLEST_DECADE + 1))


def _range_label(decade: int) -> Formula:
    def label(power: str) -> str:
        def bound(k: int) -> str:
            return power % k if k else "1"

        if decade <= 0:
            return "1" if decade == 0 else "> 1"
        lower = f"[{bound(decade)}" if decade <= _SMALLEST_DECADE else "(0"
        return f"{lower}, {bound(decade - 1)})"

    return Formula(label("1e-%d"), f"${label('10^{-%d}')}$", label("10<sup>−%d</sup>"))


def all_runs(runs: Runs) -> Table:
    columns = list(dict.fromkeys([*_RUN_COLUMNS, *(key for row in runs.rows for key in row)]))
    return Table(
        "runs",
        "All runs",
        "One line for each finished run, with the judge's residuals and the time in seconds.",
        columns,
        [[row.get(key) for key in columns] for row in runs.rows],
        number_formats={"fun": ".8g", "violation": ".1e", "stationarity": ".1e"},
        printed_columns=len(_RUN_COLUMNS),
    )
