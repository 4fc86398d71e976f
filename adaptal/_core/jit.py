"""The decorators that turn a function into a numba kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from .numba_hooks import install_hooks

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Division by zero gives inf, as in NumPy.

    Write loops: one assignment of an array to a slice takes numba seconds to compile.
    """
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True)(function)
    install_hooks(compiled)
    return cast(Function, compiled)


def either_way(function: Function) -> Function:
    """Compiled when a kernel calls it, plain Python otherwise: it may then apply operators."""
    return cast(Function, register_jitable(error_model="numpy")(function))
