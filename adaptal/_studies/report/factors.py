"""Two methods problem by problem: outperforming factors and differing objectives."""

import math
from dataclasses import dataclass

from .families import Pair
from .runs import Measure, Row, Runs, number

OBJECTIVE_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Factor:
    """−log₂(cost of the method / cost of the baseline), equation (22) of the steering paper.

    The value is +inf if only the method solved the problem, −inf if only the baseline did, and
    NaN if neither did.
    """

    problem: str
    value: float
    different_objectives: bool


def outperforming_factors(runs: Runs, pair: Pair, measure: Measure) -> list[Factor]:
    """A factor for each problem on which both costs are known, in the study's order."""
    factors = []
    for row, baseline in runs.side_by_side(pair, runs.problems):
        cost, baseline_cost = measure.cost(row), measure.cost(baseline)
        if cost is not None and baseline_cost is not None:
            # A difference of logarithms gives ±inf and NaN for failures by itself.
            value = math.log2(baseline_cost) - math.log2(cost)
            factors.append(Factor(row["problem"], value, objectives_differ(row, baseline)))
    return factors


def objectives_differ(row: Row, other: Row) -> bool:
    """Whether both runs solved the problem, with objectives further apart than noise explains."""
    first, second = number(row, "fun"), number(other, "fun")
    if not (row["solved"] and other["solved"]) or first is None or second is None:
        return False
    tolerance = max(OBJECTIVE_TOLERANCE, *(10 * (number(run, "tol") or 0) for run in (row, other)))
    return abs(first - second) > tolerance * max(1, abs(first), abs(second))
