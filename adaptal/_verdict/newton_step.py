"""How far Newton's method would still move a point."""

from contextlib import suppress

import numpy as np
import scipy.sparse

from .._core.matrices import Hessian, Operator, Vector, to_scipy, transpose_times
from .._forms.model import Model, Point
from .symmetric_solve import solve_saddle

_LARGEST_DENSE = 200


def newton_step(
    model: Model,
    point: Point,
    y: Vector,
    hessian: Hessian,
    sizes: Vector,
    weight: float,
    flat: float,
) -> Vector:
    """Newton's step on the KKT conditions, if there is one. `weight` is the size of the objective.

    `flat` is added to the curvature, which is in units of the sizes and the weight.
    A limit that carries a force acts as a spring: that force over the distance to it.
    """
    n, m = point.x.size, y.size
    dense = n + m <= _LARGEST_DENSE
    if not dense and Operator in (type(hessian), type(point.jacobian)):
        return np.full(n, np.inf)
    slope = (point.gradient + transpose_times(point.jacobian, y)) * sizes / weight
    room = np.where(slope > 0, point.x - model.xl, model.xu - point.x) / sizes
    top = flat + np.where(model.xl < model.xu, abs(slope) / np.maximum(room, 1e-20), 1e20)
    to_sizes = np.diag(sizes) if dense else scipy.sparse.diags_array(sizes)
    curvature = to_sizes @ (to_scipy(hessian) @ to_sizes) / weight
    rows = to_scipy(point.jacobian) @ to_sizes if m else np.zeros((0, n))
    norms = abs(rows) @ np.ones(n) + 1e-300
    limit = np.where(y < 0, model.cl, model.cu)
    distance = np.minimum(abs(limit - point.c) / norms, 1e10) * (model.cl < model.cu)
    force = abs(y) * norms / weight
    # A row without force holds nothing, unless it is an equality.
    give = np.where(model.cl < model.cu, (distance + 1e-30) / (force + 1e-40), 0.0) + 1e-14
    side = -np.r_[slope, -np.sign(y) * distance]
    if dense:
        rows = rows / norms[:, None]
        system = np.block([[curvature + np.diag(top), rows.T], [rows, -np.diag(give)]])
        with suppress(np.linalg.LinAlgError):
            return sizes * np.linalg.solve(system, side)[:n]
        return np.full(n, np.inf)
    rows = scipy.sparse.diags_array(1 / norms) @ scipy.sparse.csr_array(rows)
    return sizes * solve_saddle(curvature + scipy.sparse.diags_array(top), rows, give, side)[:n]
