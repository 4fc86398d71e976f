"""Moving the free nodes of a mesh so that its elements become as regular as they can.

The matrix S maps the regular simplex with unit edges to an element. In d dimensions the element's
inverse mean ratio ‖S‖² / (d · det(S)^(2/d)) is 1 if it is regular and grows as it flattens.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import casadi
import numpy as np

from ._mesh import Floats, Mesh
from ._mesh_drawings import draw_quality
from ._model import Expression, Model, Whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def smoothing(mesh: Mesh) -> Model:
    """Minimize the sum of the inverse mean ratios subject to det S ≥ 0, from the mesh as it is."""
    model = Model()
    x = model.variables("x", mesh.points.shape, start=mesh.points)
    model.fix(x[mesh.fixed], mesh.points[mesh.fixed])

    corners = Whole(x[mesh.elements], axes=2)
    model.objective(_inverse_mean_ratio, corners)
    model.between(0, np.inf, lambda corners: casadi.det(_distortion(corners)), corners)

    def draw(figure: "Figure", x: Floats) -> None:
        moved = replace(mesh, points=x)
        draw_quality(figure, moved, _ratios(mesh), _ratios(moved))

    model.drawing = draw
    return model


def _distortion(corners: Expression) -> Expression:
    """Sᵀ, from a row for each corner."""
    d = corners.shape[1]
    # The edges from a corner of the regular simplex have length 1 and meet at 60°.
    regular = np.linalg.cholesky((1 + np.eye(d)) / 2)
    edges = corners[1:, :] - casadi.repmat(corners[0, :], d, 1)
    return casadi.DM(np.tril(np.linalg.inv(regular))) @ edges


def _inverse_mean_ratio(corners: Expression) -> Expression:
    d, distortion = corners.shape[1], _distortion(corners)
    return casadi.sumsqr(distortion) / (d * casadi.det(distortion) ** (2 / d))


def _ratios(mesh: Mesh) -> Floats:
    corners = casadi.SX.sym("corners", mesh.dimension + 1, mesh.dimension)
    ratio = casadi.Function("ratio", [corners], [_inverse_mean_ratio(corners)])
    return ratio(np.hstack(list(mesh.points[mesh.elements]))).full().ravel()
