"""SciPy's BLAS on parts of flat arrays, for kernels.

`np.dot` would copy every block that is not contiguous. The routines are linked by name, not by
address, so that the kernels that call them can be cached. Blocks are stored by rows, which BLAS
sees as their transposes, and `sizes` is scratch space, since BLAS takes all arguments by address.
"""

import ctypes
from collections.abc import Callable

import llvmlite.binding
import numpy as np
from numba import config, types
from numba.extending import get_cython_function_address

from .._core.jit import either_way
from .._core.matrices import Indices, Vector


def _routine(name: str, arguments: int) -> Callable[..., object]:
    address = get_cython_function_address("scipy.linalg.cython_blas", name)
    if config.DISABLE_JIT:  # In Python, calling an `ExternalFunction` silently does nothing.
        return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)
    llvmlite.binding.add_symbol(f"adaptal_{name}", address)
    return types.ExternalFunction(f"adaptal_{name}", types.void(*[types.voidptr] * arguments))


_dgemm, _dgemv, _dtrsm = _routine("dgemm", 13), _routine("dgemv", 11), _routine("dtrsm", 11)
_N, _T, _L, _U = (np.frombuffer(letter, np.uint8) for letter in (b"N", b"T", b"L", b"U"))
_ZERO, _ONE, _MINUS_ONE = np.zeros(1), np.ones(1), -np.ones(1)
_STRIDE = np.ones(1, np.int32)


@either_way
def subtract_product(
    sizes: Indices, rows: int, columns: int, inner: int, a: Vector, b: Vector, c: Vector, keep: bool
) -> None:
    """C ← C − ABᵀ, or −ABᵀ unless C is to be kept."""
    sizes[0], sizes[1], sizes[2] = columns, rows, inner
    m, n, k = sizes.ctypes, sizes[1:].ctypes, sizes[2:].ctypes
    alpha, beta = _MINUS_ONE.ctypes, (_ONE if keep else _ZERO).ctypes
    _dgemm(_T.ctypes, _N.ctypes, m, n, k, alpha, b.ctypes, k, a.ctypes, k, beta, c.ctypes, m)


@either_way
def subtract_image(
    sizes: Indices, rows: int, columns: int, a: Vector, x: Vector, y: Vector, transpose: bool
) -> None:
    """y ← y − Ax, or y − Aᵀx."""
    sizes[0], sizes[1] = columns, rows
    m, n, step = sizes.ctypes, sizes[1:].ctypes, _STRIDE.ctypes
    form, alpha = (_N if transpose else _T).ctypes, _MINUS_ONE.ctypes
    _dgemv(form, m, n, alpha, a.ctypes, m, x.ctypes, step, _ONE.ctypes, y.ctypes, step)


@either_way
def divide_by_triangle(sizes: Indices, rows: int, columns: int, lower: Vector, b: Vector) -> None:
    """B ← BL⁻ᵀ, where L is the lower triangle of `lower` with a unit diagonal."""
    sizes[0], sizes[1] = columns, rows
    m, n, u = sizes.ctypes, sizes[1:].ctypes, _U.ctypes
    _dtrsm(_L.ctypes, u, _T.ctypes, u, m, n, _ONE.ctypes, lower.ctypes, m, b.ctypes, m)
