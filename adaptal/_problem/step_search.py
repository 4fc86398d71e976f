"""Whether the steps of some differences suit their variables, and the search for ones that do."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._core.matrices import Mask, Vector
from .differences import Probe, Reading
from .precision import EPSILON

# A difference shows a derivative only if it is this many times its values' rounding.
_CLEAR = 16.0
# A third difference multiplies errors by 8, and those of vectorized libraries reach 4 units.
_CLEAR_THIRD = 128.0
_MOST_TRIALS = 10
# Growth is cautious, since a far point may be where the function cannot be called.
_MOST_GROWTH, _MOST_SHRINKING = 100.0, 1e-6
# Ranks, beyond the logarithm of any error.
_TRUNCATED, _BLIND = 1e3, 2e3


def shortest_step(x: Vector) -> Vector:
    """Below this, the rounding of x distorts a stencil."""
    return np.maximum(64 * np.spacing(abs(x)), 1e-100)


class Diagnosis:
    """The errors of a reading, over those allowed, for each variable; NaN without evidence."""

    def __init__(self, probe: Probe, reading: Reading, epsilon: float) -> None:
        self.reading, self._entries, self.epsilon = reading, probe.entries, epsilon
        entries, x = probe.entries, abs(probe.x)[probe.entries.columns]
        self._first, self._second = abs(reading.first), abs(reading.second)
        self._value = abs(probe.value)[entries.rows]
        self.noise = reading.noise(epsilon)
        """Of each entry's values."""
        # Terms that cancel round as the large numbers that they are.
        smooth = self._second + 10 * abs(reading.third) < self._first
        slopes = np.where(smooth, self._first / reading.step, 0.0)
        near = np.minimum(x, reading.step / epsilon ** (1 / 3))
        terms = entries.row_sums(slopes * (EPSILON * x + epsilon * near))[entries.rows]
        self._doubt = self.noise + terms
        self._live = self._first + self._second > 2 * self.noise * reading.gain
        self._curved = self._second > _CLEAR * self._doubt
        # A power such as x³ at 0 looks the same at every step, and no step is too long for it.
        floor = self._doubt + epsilon * (self._value == 0)
        self._third = np.where(abs(reading.third) > _CLEAR_THIRD * floor, abs(reading.third), 0.0)
        # Where the slope is 0, errors are measured by the curvature.
        share = min(30 * epsilon ** (1 / 3), 0.1)
        self._allowed = epsilon**0.5 * self._first + share * self._second

    @cached_property
    def flat(self) -> Mask:
        """Where the step changed no value."""
        return self._entries.most((self._live | np.isnan(self._first)).astype(float)) == 0

    @cached_property
    def long(self) -> Vector:
        """Truncation in the worst row: as measured, or as the curvature suggests."""
        swamped = (self.reading.step / self._distances[1]) ** 2 / self.epsilon ** (1 / 3)
        errors = np.fmax(np.fmax(self._third / self._allowed, swamped), self._overshoot)
        errors = np.where(self._live, np.fmax(errors, 0.0), 0.0)
        return self._entries.most(np.where(np.isnan(self._first), np.inf, errors))

    @cached_property
    def _overshoot(self) -> Vector:
        """From far enough, a bend on the way to a straight line is within the allowance."""
        return 30 * self.epsilon**0.5 * self._first / np.maximum(1.0, self._value)

    @property
    def error(self) -> Vector:
        """The larger of rounding and measured truncation, in the worst row."""
        return self._entries.most(np.fmax(self._third / self._allowed, 0.0) + self._rounding)

    @cached_property
    def _rounding(self) -> Vector:
        return np.where(self._live, self.noise * self.reading.gain / self._allowed, np.nan)

    @property
    def short(self) -> Vector:
        """Rounding in the row that shows the variable best."""
        return self._entries.least(self._rounding)

    @property
    def shortest(self) -> Vector:
        """Rounding in the worst row that shows it at all."""
        return self._entries.most(self._rounding)

    @property
    def clear(self) -> Mask:
        """Whether a change stands so far above rounding that a kink would show."""
        needed = min(300.0, self.epsilon ** (-1 / 3))
        return self._entries.most((self._first + self._second) / self._doubt) > needed

    @cached_property
    def _distances(self) -> tuple[Vector, Vector]:
        """Over which each entry's row bends, at least and at most.

        A row may vary by its own magnitude, or that may be a constant or 0 by chance: what
        matters lies between that magnitude and 1.
        """
        second = np.where(self._curved, self._second, np.nan)
        turn = self._first / second
        # At an inflection, the third derivative tells.
        scale = np.maximum(self._first, self._second)
        seen, hidden = (
            np.maximum(np.sqrt(scale / third), self._second / third)
            for third in (self._third, np.maximum(self._third, self._doubt))
        )
        low = np.minimum(turn + np.sqrt(np.minimum(self._value, 1.0) / second), hidden)
        high = np.fmin(turn + np.sqrt(np.maximum(self._value, 1.0) / second), seen)
        return self.reading.step * low, self.reading.step * np.where(np.isinf(high), np.nan, high)

    @cached_property
    def sizes(self) -> tuple[Vector, Vector]:
        """The least and the most that curvature allows each variable's size to be."""
        low, high = (self._entries.least(distances) for distances in self._distances)
        return np.minimum(low, high), high

    @property
    def factor(self) -> Vector:
        """By how much to change each step."""
        entries, root, step = self._entries, self.epsilon ** (1 / 3), self.reading.step
        measured = np.cbrt(self._doubt / self._third)
        balanced = np.fmin(measured, root * self._distances[1] / step)
        balanced = np.where(self._overshoot > 1, np.fmin(balanced, 0.1 / self._overshoot), balanced)
        shrinking = entries.least(np.where(np.isnan(self._first), 1e-4, balanced))
        noise = self.noise * self.reading.gain
        second = np.where(self._curved, self._second, 0.0)
        enough = np.fmin(noise / (root**2 * self._first), np.sqrt(noise / (root * second)))
        growth = np.minimum(
            entries.most(np.where(self._live, enough, np.nan)),
            np.fmin(0.3 * entries.least(self._distances[0] / step), _MOST_GROWTH),
        )
        return np.where(
            (self.long > 1) | (entries.least(measured) < 0.25),
            np.maximum(np.fmin(shrinking, 0.2), _MOST_SHRINKING),
            np.where(self.flat, _MOST_GROWTH, np.maximum(growth, 1.0)),
        )


class Found(NamedTuple):
    steps: Vector
    flat: Mask
    """Where no step up to the limit changed a value."""
    largest: Vector
    """The most that any of the steps allows each size to be."""


def search(probe: Probe, start: Diagnosis, step: Vector, active: Mask, limit: Vector) -> Found:
    """Better steps for the `active` variables; one that changes nothing grows up to `limit`.

    A step is kept unless one is clearly better. So it is at a kink or in noise, where none is good.
    """
    best, rank, now, largest = step, _rank(start), start, start.sizes[1]
    low, high = np.zeros(step.size), np.full(step.size, np.inf)
    flat, floor = start.flat, shortest_step(probe.x)
    room = np.maximum(probe.bounds[1] - probe.x, probe.x - probe.bounds[0])
    for _ in range(_MOST_TRIALS):
        factor = now.factor
        shrinks = factor < 1
        low, high = np.where(shrinks, low, step), np.where(shrinks, step, high)
        trial = np.where(shrinks, np.minimum(step, room), step) * factor
        trial = np.where(flat, np.minimum(trial, limit), trial)
        outside = (trial > high / 2) | (trial < 2 * low)
        trial = np.where(outside & (low > 0) & (high < np.inf), np.sqrt(low * high), trial)
        trial = np.maximum(trial, floor)
        settled = ~shrinks & ((factor < 3) | (step > 1e3 * room))
        active = active & ~settled & (abs(np.log(trial / step)) > np.log(1.8))
        if not active.any():
            break
        step = np.where(active, trial, step)
        now = Diagnosis(probe, probe.read(step, 3, active, shorten=False), start.epsilon)
        flat, largest = flat & (now.flat | ~active), np.fmin(largest, now.sizes[1])
        # Any step is free of truncation if it is so short that rounding hides all.
        credible = now.clear | (rank < _TRUNCATED) | start.flat | np.isinf(rank)
        # Among steps that all look too long, the lesser error may be the chance of noise.
        credible &= ~(now.long > 1) | (step > best) | np.isinf(rank)
        better = active & credible & (_rank(now) < rank - np.log(2))
        best, rank = np.where(better, step, best), np.where(better, _rank(now), rank)
    return Found(best, flat, largest)


def _rank(diagnosis: Diagnosis) -> Vector:
    """Lower is better. Truncation may be far worse than it looks, so it ranks behind rounding."""
    rounding = np.where(diagnosis.flat, _BLIND, np.log(diagnosis.error))
    return np.where(diagnosis.long > 1, _TRUNCATED + np.log(diagnosis.long), rounding)
