"""Checks of the arrays that users pass in. Each returns a new float array."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.matrices import Vector, all_finite

# Modelling languages and test collections write "no bound" as a number this large.
INFINITE_BOUND = 1e20


def _floats(name: str, given: ArrayLike) -> Vector:
    try:
        if np.iscomplexobj(given):
            raise TypeError("complex numbers")
        return np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold real numbers, got {given!r:.80}") from error


def finite_vector(name: str, given: ArrayLike, size: int | None = None) -> Vector:
    """A vector of finite numbers; a scalar or a column will do."""
    if (
        isinstance(given, np.ndarray)
        and given.shape == (size,)
        and given.dtype == float
        and all_finite(array := given.copy())
    ):
        return array
    array = _floats(name, given)
    if (array.ndim > 1 and array.shape[1:] != (1,)) or size not in (None, array.size):
        expected = "a vector" if size is None else f"({size},)"
        raise ValueError(f"{name} has shape {array.shape}, expected {expected}")
    array = array.reshape(-1)
    for i in np.flatnonzero(~np.isfinite(array))[:1]:
        raise ValueError(f"{name}[{i}] is {array[i]}; it must be finite")
    return array


def typical_sizes(given: ArrayLike | None, size: int) -> Vector | None:
    """`x_scale` at full length."""
    if given is None:
        return None
    array = _floats("x_scale", given)
    if array.shape not in ((), (size,), (size, 1)):
        raise ValueError(f"x_scale has shape {array.shape}, expected ({size},) or a scalar")
    sizes = np.full(size, array.reshape(-1))
    for i in np.flatnonzero(~(np.isfinite(sizes) & (sizes > 0)))[:1]:
        name = f"x_scale[{i}]" if array.ndim else "x_scale"
        raise ValueError(f"{name} is {sizes[i]}; it must be positive and finite")
    return sizes


def _bound(name: str, given: ArrayLike | None, size: int, absent: float) -> Vector:
    if isinstance(given, list | tuple):
        given = [absent if value is None else value for value in given]
    array = _floats(name, absent if given is None else given)
    if array.shape not in ((), (size,), (size, 1)):
        raise ValueError(f"{name} has shape {array.shape}, expected ({size},) or a scalar")
    array = np.full(size, array.reshape(-1) if array.ndim else array)
    for i in np.flatnonzero(np.isnan(array) | (array == -absent))[:1]:
        raise ValueError(f"{name}[{i}] is {array[i]}; for no bound use {absent} or None")
    array[np.sign(absent) * array >= INFINITE_BOUND] = absent
    return array


def bound_pair(
    letter: str, lower: ArrayLike | None, upper: ArrayLike | None, size: int
) -> tuple[Vector, Vector]:
    """Lower and upper bounds, which errors call `{letter}l` and `{letter}u`."""
    low = _bound(f"{letter}l", lower, size, -np.inf)
    high = _bound(f"{letter}u", upper, size, np.inf)
    for i in np.flatnonzero(low > high)[:1]:
        raise ValueError(
            f"crossed bounds: {letter}l[{i}] = {low[i]:.17g} is above "
            f"{letter}u[{i}] = {high[i]:.17g}"
        )
    return low, high
