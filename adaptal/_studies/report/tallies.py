"""A method's record against its baseline, and whether that shows a difference."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from .factors import Factor, outperforming_factors
from .families import Pair
from .runs import MEASURES, Measure, Runs
from .uncertainty import LEVEL, mcnemar, mean_interval

UNCLEAR = "no clear difference"


@dataclass(frozen=True)
class SolvedTally:
    """A win is a problem that only the method solved, and a tie one that both solved."""

    wins: int
    ties: int
    losses: int
    problems: int  # That both have finished.

    @property
    def p(self) -> float:
        return mcnemar(self.wins, self.losses)

    @property
    def clear(self) -> bool:
        return self.p < LEVEL

    @property
    def verdict(self) -> str:
        return ("more" if self.wins > self.losses else "fewer") if self.clear else UNCLEAR


@dataclass(frozen=True)
class CostTally:
    """On the problems that both solved."""

    measure: Measure
    wins: int
    ties: int
    losses: int
    ratio: float | None  # The geometric mean of cost / baseline's cost.
    interval: tuple[float, float] | None

    @property
    def problems(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def clear(self) -> bool:
        """By the interval as it is printed, so that one which ends at 1.00 claims nothing."""
        return self.interval is not None and not (
            round(self.interval[0], 2) <= 1 <= round(self.interval[1], 2)
        )

    @property
    def verdict(self) -> str:
        if self.ratio is None or not self.clear:
            return UNCLEAR
        return self.measure.less if self.ratio < 1 else "more"


def solved_tally(runs: Runs, pair: Pair) -> SolvedTally:
    solved = Counter(
        (bool(row["solved"]), bool(baseline["solved"]))
        for row, baseline in runs.side_by_side(pair, runs.problems)
    )
    return SolvedTally(solved[True, False], solved[True, True], solved[False, True], solved.total())


def cost_tally(factors: Sequence[Factor], measure: Measure) -> CostTally:
    values = tuple(factor.value for factor in factors if math.isfinite(factor.value))
    margin = math.log2(measure.tie)
    wins = sum(value > margin for value in values)
    losses = sum(value < -margin for value in values)
    ratio, ends = 2 ** -fmean(values) if values else None, mean_interval(values)
    interval = ends and (2 ** -ends[1], 2 ** -ends[0])
    return CostTally(measure, wins, len(values) - wins - losses, losses, ratio, interval)


def cost_tallies(runs: Runs, pair: Pair) -> dict[Measure, CostTally]:
    return {each: cost_tally(outperforming_factors(runs, pair, each), each) for each in MEASURES}


def ratio_text(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio >= 0.1 else f"{ratio:.2g}"
