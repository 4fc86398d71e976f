"""The pressure in the film of lubricant of a journal bearing.

On (0, 2π) × (0, 2b), minimize ∫ w |∇v|²/2 − ε sin(x) v over v ≥ 0 with v = 0 on the boundary, where
w = (1 + ε cos x)³. Linear elements on a grid of `nx` × `ny` inner nodes discretize it. The data,
the quadrature and the start, max(sin x, 0), are those of COPS 3.0.
"""

from functools import partial

import numpy as np

from ._finite_elements import GRID_SIZES, add_gradient_integral, nodal_areas, rectangle
from ._mesh_drawings import draw_surface
from ._model import Model

PARAMETERS = GRID_SIZES

ECCENTRICITY = 0.1
HALF_LENGTH = 10.0


def build(nx: int, ny: int) -> Model:
    mesh = rectangle(nx, ny, 2 * np.pi, 2 * HALF_LENGTH)
    x = mesh.points[:, 0]
    lower, upper = np.split((1 + ECCENTRICITY * np.cos(x[mesh.elements])) ** 3, 2)
    # The mean over the corners would weigh with (2, 1, 0)/3 on both kinds of triangle. These are
    # the weights of COPS, which its published optima need, though the second set sums to 4/3.
    w = np.r_[lower @ [1, 2, 0], upper @ [2, 2, 0]] / 3

    model = Model()
    v = model.variables("v", x.size, start=np.maximum(np.sin(x), 0), lower=0)
    model.fix(v[mesh.fixed], 0)

    add_gradient_integral(model, mesh, v, lambda slope_squared: slope_squared / 2, weight=w)
    model.objective(lambda v, load: -load * v, v, load=ECCENTRICITY * np.sin(x) * nodal_areas(mesh))

    model.drawing = partial(draw_surface, mesh=mesh, label="pressure")
    return model
