"""Tables that set two methods against each other."""

import math
from typing import Any

from .factors import OBJECTIVE_TOLERANCE, objectives_differ, outperforming_factors
from .formats import Table
from .runs import MEASURES, Runs
from .tallies import cost_tallies, ratio_text, solved_tally
from .uncertainty import FEWEST_PROBLEMS


def pairwise(runs: Runs) -> Table | None:
    lines: list[list[Any]] = []
    for pair in runs.pairs:
        solved = solved_tally(runs, pair)
        record = solved.wins, solved.ties, solved.losses
        lines.append([*pair, "solved", *record, None, None, None, solved.p, solved.verdict])
        for measure, cost in cost_tallies(runs, pair).items():
            ratios = cost.ratio, *(cost.interval or (None, None))
            verdict = cost.verdict if cost.problems else None
            record = cost.wins, cost.ties, cost.losses
            lines.append([*pair, measure.label, *record, *ratios, None, verdict])
    if not lines:
        return None
    ratio_columns = ["ratio", "low", "high"]
    return Table(
        "pairwise",
        "Pairwise comparison",
        "In the line 'solved', a win is a problem that only the method solved, a tie one that both "
        "solved, and p is McNemar's exact test. The other lines compare costs on the problems that "
        "both solved. The ratio is the geometric mean of the method's cost over the baseline's, so "
        "below 1 favours the method; low and high are its 95% bootstrap interval over problems, "
        f"which needs at least {FEWEST_PROBLEMS}. Each verdict stands alone: among many, about one "
        "in twenty may be chance.",
        ["method", "baseline", "measure", "wins", "ties", "losses", *ratio_columns, "p", "verdict"],
        lines,
        number_formats={"p": ".2g", **dict.fromkeys(ratio_columns, ratio_text)},
        grouped_columns=2,
        in_summary=True,
        telling=bool(runs.solvable),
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
