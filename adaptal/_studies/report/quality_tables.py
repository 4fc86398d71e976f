"""Tables of the feasible points that runs found, solved or not, and of their objectives."""

from .factors import OBJECTIVE_TOLERANCE
from .formats import Table, with_powers
from .runs import Row, Runs, number

_EXPONENTS = range(-1, -9, -1)  # Of f_tol.


def feasible_points(runs: Runs) -> Table:
    lines = []
    for method in runs.methods:
        rows = runs.of(method, runs.problems)
        tol = max((row["tol"] for row in rows), default=None)
        counts = (sum(map(test, rows)) for test in (_found_feasible, _ended_feasible))
        lines.append([method, tol, len(rows), *counts])
    found = {row["problem"] for row in runs.rows if _found_feasible(row)}
    return Table(
        "feasible",
        f"Feasible points (some method found one on {len(found)} of {len(runs.problems)} problems)",
        "A run ended feasible if the violation at its result is within its tolerance. It found a "
        "feasible point if it ended at one, or reports that it passed one.",
        ["method", "tol", "runs", "found", "ended feasible"],
        lines,
        number_formats={"tol": "g"},
        telling=any(_found_feasible(row) and not row["solved"] for row in runs.rows),
    )


def best_objectives(runs: Runs) -> Table | None:
    """Tables 3 and 5 of the general-class paper."""
    values = [
        list(map(_best_value, rows)) for rows in runs.side_by_side(runs.methods, runs.problems)
    ]
    contests = [
        (found, min(value for value in found if value is not None))
        for found in values
        if any(value is not None for value in found)
    ]
    if len(runs.methods) < 2 or not contests:
        return None

    def wins(index: int, f_tol: float) -> int:
        return sum(_matches(found[index], best, f_tol) for found, best in contests)

    caption = (
        "The number of problems on which the method found a feasible point whose objective is "
        "within f_tol * max(1, |best|) of the best that any method found."
    )
    if len({row["tol"] for row in runs.rows}) > 1:
        caption += " The methods' tolerances differ, which favours the looser ones."
    return Table(
        "best-objectives",
        f"Best objective within f_tol, on the problems with a feasible point ({len(contests)})",
        caption,
        ["method", *(with_powers("{}", exponent) for exponent in _EXPONENTS)],
        [
            [method, *(wins(index, 10.0**exponent) for exponent in _EXPONENTS)]
            for index, method in enumerate(runs.methods)
        ],
        telling=len({wins(index, OBJECTIVE_TOLERANCE) for index in range(len(runs.methods))}) > 1,
    )


def _matches(value: float | None, best: float, f_tol: float) -> bool:
    return value is not None and value <= best + f_tol * max(1.0, abs(best))


def _ended_feasible(row: Row) -> bool:
    violation = number(row, "violation")
    return violation is not None and violation <= row["tol"]


def _found_feasible(row: Row) -> bool:
    return bool(row.get("feasible_found")) or _ended_feasible(row)


def _best_value(row: Row) -> float | None:
    """The least of the function minimized, over the feasible points that the row knows."""
    values = [
        number(row, "fun") if _ended_feasible(row) else None,
        number(row, "best_feasible_fun") if row.get("feasible_found") else None,
    ]
    sign = -1 if row.get("maximize") else 1
    return min((sign * value for value in values if value is not None), default=None)
