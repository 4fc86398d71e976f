"""Each variable's size: the distance over which it matters, whatever its origin."""

import numpy as np

from .._core.matrices import Mask, Vector

# Estimates are rough, so one within this factor of the usual assumption leaves that in place.
_LEEWAY = 100.0


class Sizes:
    """`x_scale` where it is given, and otherwise what one solve has shown."""

    def __init__(self, lower: Vector, upper: Vector, given: Vector | None = None) -> None:
        self.bounds, self.given = (lower, upper), given
        self._width, self._extent = upper - lower, np.maximum(abs(lower), abs(upper))
        self._largest = np.zeros(lower.size)
        self._reach = np.full(lower.size, np.nan)
        self._start: Vector | None = None
        self._x = self._travelled = np.zeros(lower.size)
        self._bends: dict[object, Vector] = {}
        """For each function, the least size, the most, and where the latter was seen."""
        self._cached: Vector | None = None

    def visit(self, x: Vector) -> None:
        self._x, self._cached = x.copy(), None
        self._start = self._x if self._start is None else self._start
        self._largest = np.maximum(self._largest, abs(x))
        self._travelled = np.minimum(abs(x - self._start), abs(x))

    def note_reach(self, distances: Vector) -> None:
        """Over which the slopes would change a function by its magnitude; NaN where unknown."""
        self._reach, self._cached = np.fmin(self._reach, distances), None

    def note_bend(self, source: object, low: Vector, high: Vector) -> None:
        """Limits that one function's curvature sets at the latest visit; NaN leaves them be."""
        bend = self._bends.setdefault(source, np.full((3, low.size), np.nan))
        tighter = ~np.isnan(high) & ~(high > self._loosened(bend))
        bend[1:, tighter] = high[tighter], self._x[tighter]
        bend[0] = np.where(np.isnan(low), bend[0], low)
        self._cached = None

    def _loosened(self, bend: Vector) -> Vector:
        """A variable that has moved further than its limit is larger after all."""
        return np.maximum(bend[1], abs(self._x - bend[2]))

    def _limits(self) -> Vector:
        limits = [np.array([bend[0], self._loosened(bend)]) for bend in self._bends.values()]
        return np.fmin.reduce([np.full((2, self._x.size), np.nan), *limits])

    @property
    def measured(self) -> Mask:
        """Where the size is more than a guess."""
        return np.isfinite(self._limits()[1]) | (self.given is not None)

    def _inferred(self) -> Vector:
        if self._cached is None:
            low, high = self._limits()
            hint = np.where(self._largest > 0, self._largest, self._extent)
            hint = np.where(np.isfinite(hint) & (hint > 0), hint, np.nan)
            # A start of 1e-8 or 1e6 may be chance or an origin, so slopes must agree with it.
            guess = np.clip(self._reach, np.minimum(hint, 1.0), np.maximum(hint, 1.0))
            guess = np.maximum(guess, self._travelled)
            guess = np.where(np.isnan(guess) & np.isfinite(high), 1.0, guess)
            guess = np.where(guess > high, np.fmin(hint, guess), guess)
            low = np.where(np.isnan(low), high / 30, low)
            self._cached = np.fmin(np.fmax(guess, low), high)
        return self._cached

    @property
    def estimate(self) -> Vector:
        """NaN where there is no evidence."""
        if self.given is not None:
            return self.given.copy()
        sizes = self._inferred()
        narrow = np.where(np.isnan(sizes), self._width < 1, self._width < sizes)
        return np.where(narrow & (self._width > 0), self._width, sizes)

    def near(self, x: Vector) -> Vector:
        """The sizes to work with at x: max(1, |x|), unless the evidence is clearly against it."""
        return self._or_else(np.maximum(1.0, abs(x)))

    @property
    def units(self) -> Vector:
        """The same for a metric, which should not change with x: 1 unless clearly not."""
        return self._or_else(np.ones(self._width.size))

    def _or_else(self, usual: Vector) -> Vector:
        if self.given is not None:
            return self.given
        sizes = self._inferred()
        sizes = np.where(np.isnan(sizes), usual, sizes)
        # A narrow box about a larger number only holds its variable still.
        sizes = np.where(self._extent > 0, np.minimum(sizes, self._extent), usual)
        return np.where((sizes > _LEEWAY * usual) | (_LEEWAY * sizes < usual), sizes, usual)
