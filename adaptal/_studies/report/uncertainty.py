"""How sure a comparison is, if the problems are taken as a random sample of their kind."""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

LEVEL = 0.05
FEWEST_PROBLEMS = 6
"""With fewer, even a win on each is no rarer than `LEVEL` between equal methods."""

_SEED, _BATCHES, _RESAMPLES_IN_A_BATCH = 0, 20, 500


@lru_cache(maxsize=256)  # The page and the summary ask for the same ones.
def mean_interval(values: tuple[float, ...]) -> tuple[float, float] | None:
    """The bootstrap's 95% percentile interval of the mean; None for too few values.

    The percentiles are moved outwards by Student's t, as in Hesterberg's expanded interval,
    because the plain ones are too narrow for a small sample.
    """
    from scipy.special import stdtrit

    if (size := len(values)) < FEWEST_PROBLEMS:
        return None
    sample, generator = np.sort(values), np.random.default_rng(_SEED)
    shape = _RESAMPLES_IN_A_BATCH, size
    means = [generator.choice(sample, shape).mean(axis=1) for _ in range(_BATCHES)]
    tail = NormalDist().cdf(math.sqrt(size / (size - 1)) * stdtrit(size - 1, LEVEL / 2))
    low, high = np.quantile(means, [tail, 1 - tail])
    return float(low), float(high)


def mcnemar(wins: int, losses: int) -> float:
    """The exact two-sided p-value, from the problems that only one of two methods solved."""
    trials = wins + losses
    as_uneven = sum(math.comb(trials, k) for k in range(min(wins, losses) + 1))
    return min(1.0, 2 * as_uneven / 2**trials)
