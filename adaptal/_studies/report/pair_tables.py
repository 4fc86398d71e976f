"""Tables that set two methods against each other."""

import math
from collections import Counter
from typing import Any

from .factors import OBJECTIVE_TOLERANCE, objectives_differ, outperforming_factors, tally
from .families import Pair
from .formats import Table
from .runs import ITERATIONS, MEASURES, Runs


def pairwise(runs: Runs) -> Table | None:
    lines: list[list[Any]] = []
    for pair in runs.pairs:
        solved = _who_solved(runs, pair)
        record = [solved[True, False], solved[True, True], solved[False, True]]
        lines.append([*pair, "solved", *record, None])
        for measure in MEASURES:
            score = tally(outperforming_factors(runs, pair, measure), measure)
            lines.append([*pair, measure.label, score.wins, score.ties, score.losses, score.ratio])
    if not lines:
        return None
    return Table(
        "pairwise",
        "Pairwise comparison (a ratio below 1 favours the method)",
        "In the line 'solved', a win is a problem that only the method solved, and a tie one that "
        "both solved. The other lines compare costs on the problems that both solved; the ratio "
        "is the geometric mean of the method's cost over the baseline's.",
        ["method", "baseline", "measure", "wins", "ties", "losses", "ratio"],
        lines,
        number_formats={"ratio": ".2f"},
        grouped_columns=2,
        in_summary=True,
    )


def verdict(runs: Runs, pair: Pair) -> str:
    """The pair's result in one line."""
    solved = _who_solved(runs, pair)
    both = solved[True, True]
    text = (
        f"{pair[0]} against {pair[1]}: solved {both + solved[True, False]} against "
        f"{both + solved[False, True]} of {solved.total()}"
    )
    ratio = tally(outperforming_factors(runs, pair, ITERATIONS), ITERATIONS).ratio
    return f"{text}." if ratio is None else f"{text}, with {ratio:.2f} times the iterations."


def _who_solved(runs: Runs, pair: Pair) -> Counter[tuple[bool, bool]]:
    return Counter(
        (bool(row["solved"]), bool(baseline["solved"]))
        for row, baseline in runs.side_by_side(pair, runs.problems)
    )


def different_objectives(runs: Runs) -> Table | None:
    if not runs.pairs:
        return None
    lines = []
    for pair in runs.pairs:
        for row, baseline in runs.side_by_side(pair, runs.problems):
            if objectives_differ(row, baseline):
                best = (max if row.get("maximize") else min)(row, baseline, key=lambda r: r["fun"])
                lines.append([*pair, row["problem"], row["fun"], baseline["fun"], best["method"]])
    return Table(
        "objectives",
        "Pairs of runs that reached different objectives",
        "Both runs solved the problem, but their objectives differ by more than a relative "
        f"{OBJECTIVE_TOLERANCE:g} (or ten times the tolerance, if that is more), so their costs "
        "may belong to different solutions.",
        ["method", "baseline", "problem", "objective", "baseline's objective", "better"],
        lines,
        number_formats=dict.fromkeys(["objective", "baseline's objective"], ".8g"),
        grouped_columns=2,
    )


def factor_values(runs: Runs) -> Table | None:
    """The bars by name, which a chart of hundreds of problems cannot show."""
    lines = []
    for pair in runs.pairs:
        by_measure = [
            {
                factor.problem: factor.value
                for factor in outperforming_factors(runs, pair, measure)
                if not math.isnan(factor.value)
            }
            for measure in MEASURES
        ]
        for problem in runs.problems:
            if any(problem in values for values in by_measure):
                lines.append([*pair, problem, *(values.get(problem) for values in by_measure)])
    if not lines:
        return None
    labels = [measure.label for measure in MEASURES]
    return Table(
        "factors",
        "Outperforming factors by problem",
        "A factor p means that the baseline's cost was 2^p times the method's. It is inf if only "
        "the method solved the problem, and -inf if only the baseline did.",
        ["method", "baseline", "problem", *labels],
        lines,
        number_formats=dict.fromkeys(labels, ".2f"),
        grouped_columns=2,
    )
