"""The surface of least area that has a given boundary and clears an obstacle.

On the unit square, minimize ∫ √(1 + |∇v|²) subject to v = 1 − (2x − 1)² on the boundary, v ≥ 1 on
[¼, ¾]² and v ≥ 0 elsewhere. Linear elements on a grid of `nx` × `ny` inner nodes discretize it.
The data and the start, the boundary's parabola everywhere, are those of COPS 3.0.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from casadi import sqrt

from ._finite_elements import GRID_SIZES, add_gradient_integral, rectangle
from ._mesh_drawings import draw_surface
from ._model import Model

# On a coarser grid the obstacle would reach the boundary.
PARAMETERS = {name: replace(size, least=3) for name, size in GRID_SIZES.items()}


def build(nx: int, ny: int) -> Model:
    mesh = rectangle(nx, ny)
    parabola = 1 - (2 * mesh.points[:, 0] - 1) ** 2
    obstacle = np.zeros((nx + 2, ny + 2))
    obstacle[_middle_half(nx + 1), _middle_half(ny + 1)] = 1

    model = Model()
    v = model.variables("v", parabola.size, start=parabola, lower=obstacle.ravel())
    model.fix(v[mesh.fixed], parabola[mesh.fixed])

    add_gradient_integral(model, mesh, v, lambda slope_squared: sqrt(1 + slope_squared))

    model.drawing = partial(draw_surface, mesh=mesh, label="height")
    return model


def _middle_half(intervals: int) -> slice:
    """The grid lines from ¼ to ¾, rounded outwards."""
    return slice(intervals // 4, intervals - intervals // 4 + 1)
