"""CG's preconditioner M: a band of B = w·H + JᵀJ, of which the diagonal is the narrowest."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.jit import kernel
from .._core.matrices import Mask, Operator, Sparse, Symmetric, Vector
from .quadratic import Quadratic

PreconditionerName: TypeAlias = Literal["none", "diagonal", "band"]
Band: TypeAlias = NDArray[np.float64]
"""Its entry [i, k] is the matrix's [i, i − k]."""

_SEMI_BANDWIDTH = {"diagonal": 0, "band": 5}  # The second is LANCELOT's default.


def band_of(model: Quadratic, name: PreconditionerName = "diagonal") -> Band:
    """With |diag H| for diag H, and a positive diagonal. Operators show no entries, and get I."""
    _, hessian, weight, jacobian = model
    if name == "none" or isinstance(hessian, Operator) or isinstance(jacobian, Operator):
        return np.ones((model.gradient.size, 1))
    return _band(hessian, weight, jacobian, _SEMI_BANDWIDTH[name])


def diagonal_estimate(model: Quadratic) -> Vector:
    """diag(JᵀJ) + w·|diag H|, kept positive."""
    return band_of(model).ravel()


@kernel
def _band(hessian: Symmetric, weight: float, jacobian: Sparse, width: int) -> Band:
    indptr, indices, data, n = jacobian
    band = np.zeros((n, width + 1))
    for row in range(indptr.size - 1):
        for k in range(indptr[row], indptr[row + 1]):
            for other in range(max(indptr[row], k - width), k + 1):
                gap = indices[k] - indices[other]
                if gap <= width:
                    band[indices[k], gap] += data[k] * data[other]
    top = 0.0
    for row in range(n):
        end = hessian.indptr[row + 1]
        for k in range(max(hessian.indptr[row], end - width - 1), end):
            offset = row - hessian.indices[k]
            if offset <= width:
                band[row, offset] += weight * (hessian.data[k] if offset else abs(hessian.data[k]))
        top = max(top, band[row, 0])
    for row in range(n):
        band[row, 0] = max(band[row, 0], 1e-16 * top) if top > 0 else 1.0
    return band


@kernel
def factor_on_face(band: Band, free: Mask) -> Band:
    """L and D of the free variables' part, made positive definite as by Gill and Murray."""
    n, columns = band.shape
    if columns == 1:
        return band
    factor = np.zeros((n, columns))
    for j in range(n):
        pivot, largest = band[j, 0], 0.0
        for k in range(1, min(columns, j + 1)):
            pivot -= factor[j, k] ** 2 * factor[j - k, 0]
        for i in range(j + 1, min(n, j + columns)):
            if free[i] and free[j]:
                entry = band[i, i - j]
                for k in range(max(0, i - columns + 1), j):
                    entry -= factor[i, i - k] * factor[j, j - k] * factor[k, 0]
                factor[i, i - j], largest = entry, max(largest, entry * entry / band[i, 0])
        factor[j, 0] = max(abs(pivot), largest, 1e-10 * band[j, 0])
        for i in range(j + 1, min(n, j + columns)):
            factor[i, i - j] /= factor[j, 0]
    return factor


@kernel
def turn(direction: Vector, residual: Vector, factor: Band, previous_fit: float) -> float:
    """Make `direction` the next conjugate one, and return rᵀM⁻¹r. The first follows a fit of ∞."""
    n, columns = factor.shape
    solved, fit = residual.copy(), 0.0
    for i in range(n * (columns > 1)):
        for k in range(1, min(columns, i + 1)):
            solved[i] -= factor[i, k] * solved[i - k]
    for i in range(n):
        fit += solved[i] ** 2 / factor[i, 0]
        solved[i] /= factor[i, 0]
    for i in range(n * (columns > 1) - 1, 0, -1):
        for k in range(1, min(columns, i + 1)):
            solved[i - k] -= factor[i, k] * solved[i]
    memory = fit / previous_fit
    for i in range(n):
        direction[i] = memory * direction[i] - solved[i]
    return fit
