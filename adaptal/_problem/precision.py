"""The floating-point format in which a function works, as its results show it."""

from typing import Any

import numpy as np

from .._core.matrices import Vector

EPSILON = float(np.finfo(float).eps)

# Round numbers fit any format, so it takes this many different results to tell.
_ENOUGH = 4


class Precision:
    """A short dtype is believed at once, and values that were cast back while they all fit one."""

    def __init__(self) -> None:
        self.epsilon = EPSILON
        self._declared = EPSILON
        self._formats: list[Any] = [np.float32, np.float16]
        self._results: set[int] = set()
        self._calls, self._fractions = 0, False

    def observe(self, returned: Any, values: Vector) -> None:
        """`values` is what the function `returned`, as float64."""
        dtype = getattr(returned, "dtype", None)
        if isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8:
            self._declared = max(self._declared, float(np.finfo(dtype).eps))
            self.epsilon = max(self.epsilon, self._declared)
        if self._formats and np.isfinite(values).all():
            self.epsilon = max(self._declared, self._shown_by(values))

    def _shown_by(self, values: Vector) -> float:
        with np.errstate(all="ignore"):
            self._formats = [
                kind for kind in self._formats if (values.astype(kind) == values).all()
            ]
        if not self._formats:
            return EPSILON
        self._calls += 1
        if len(self._results) < _ENOUGH:
            self._results.add(hash(values.tobytes()))
        # Steps that are too short change nothing, but one long fraction that fits is telling.
        self._fractions |= bool((np.frexp(values[values % 1 != 0])[0] * 2**16 % 1).any())
        if len(self._results) == _ENOUGH or (self._fractions and self._calls >= _ENOUGH):
            return float(np.finfo(self._formats[-1]).eps)
        return EPSILON


def granularity(changes: Vector) -> Vector:
    """The largest power of two that divides all of a column of `changes`; inf if they are all 0.

    Large terms that cancel, and a short format on the way, leave their rounding in it.
    """
    fractions, exponents = np.frexp(np.where(np.isfinite(changes), changes, 0.0))
    digits = (fractions * 2.0**53).astype(np.int64)
    lowest = np.where(
        digits == 0, np.inf, np.ldexp((digits & -digits).astype(float), exponents - 53)
    )
    return lowest.min(axis=0)
