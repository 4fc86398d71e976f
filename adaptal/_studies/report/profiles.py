"""Dolan–Moré performance profiles."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from .runs import Measure, Runs


@dataclass(frozen=True)
class Profile:
    """Each method's cost over the best cost on each problem: sorted, infinite for a failure."""

    measure: Measure
    problems: list[str]
    ratios: dict[str, list[float]]

    def fraction(self, method: str, within: float) -> float:
        """The share of the problems that `method` solved `within` a finite factor of the best."""
        return bisect_right(self.ratios[method], within) / len(self.problems)

    def failures(self, method: str) -> int:
        return self.ratios[method].count(math.inf)


def performance_profile(runs: Runs, methods: Sequence[str], measure: Measure) -> Profile:
    """The profile of `methods` on the problems that some method of the study solved.

    A problem is left out if one of its runs is missing or does not report the measure. A method
    without any known cost is left out instead, since it would take every problem with it.
    """
    methods = [method for method in methods if _reports(runs, method, measure)]
    problems = []
    ratios: dict[str, list[float]] = {method: [] for method in methods}
    for rows in runs.side_by_side(methods, runs.solvable) if methods else []:
        costs = [cost for row in rows if (cost := measure.cost(row)) is not None]
        if len(costs) < len(methods):
            continue
        problems.append(rows[0]["problem"])
        best = min(costs)
        for method, cost in zip(methods, costs, strict=True):
            ratios[method].append(cost / best if cost < math.inf else math.inf)
    return Profile(measure, problems, {method: sorted(ratios[method]) for method in methods})


def _reports(runs: Runs, method: str, measure: Measure) -> bool:
    rows = runs.of(method, runs.solvable)
    solved = [row for row in rows if row["solved"]]
    return any(measure.cost(row) is not None for row in solved or rows)
