"""The stress potential in an elastic-plastic bar of square section under torsion.

On the unit square, minimize ∫ |∇v|²/2 − c v subject to |v| ≤ the distance to the boundary. Linear
elements on a grid of `nx` × `ny` inner nodes discretize it. The twist c and the start, that
distance, are those of COPS 3.0.
"""

from functools import partial

import numpy as np

from ._finite_elements import GRID_SIZES, add_gradient_integral, nodal_areas, rectangle
from ._mesh_drawings import draw_surface
from ._model import Model

PARAMETERS = GRID_SIZES

TWIST = 5.0


def build(nx: int, ny: int) -> Model:
    mesh = rectangle(nx, ny)
    distance = np.minimum(mesh.points, 1 - mesh.points).min(axis=1)

    model = Model()
    v = model.variables("v", distance.size, start=distance, lower=-distance, upper=distance)

    add_gradient_integral(model, mesh, v, lambda slope_squared: slope_squared / 2)
    model.objective(lambda v, area: -TWIST * area * v, v, area=nodal_areas(mesh))

    model.drawing = partial(draw_surface, mesh=mesh, label="stress potential")
    return model
