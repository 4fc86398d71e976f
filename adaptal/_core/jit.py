"""The decorators that turn a function into a numba kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Division by zero gives inf, as in NumPy."""
    return cast(Function, numba.njit(cache=True, error_model="numpy")(function))


def either_way(function: Function) -> Function:
    """Compiled when a kernel calls it, plain Python otherwise: it may then apply operators."""
    return cast(Function, register_jitable(error_model="numpy")(function))
