"""Functions that are linear on each triangle of a mesh, given by their values at its nodes."""

import numpy as np
from casadi import sumsqr
from scipy import sparse

from ._mesh import Floats, Integers, Mesh, enclose
from ._model import Formula, Index, Model, Whole
from ._parameters import Size

GRID_SIZES = dict.fromkeys(("nx", "ny"), Size(default=50, least=1, small=15, tenfold=162))


def rectangle(nx: int, ny: int, width: float = 1.0, height: float = 1.0) -> Mesh:
    """A grid with nx × ny inner nodes, node (i, j) being number i·(ny + 2) + j.

    The lower left triangles of all cells come first, then the upper right ones. Each begins with
    its right angle.
    """
    x, y = np.meshgrid(np.linspace(0, width, nx + 2), np.linspace(0, height, ny + 2), indexing="ij")
    node = np.arange(x.size).reshape(x.shape)
    lower = np.stack([node[:-1, :-1], node[1:, :-1], node[:-1, 1:]], axis=-1)
    upper = np.stack([node[1:, 1:], node[:-1, 1:], node[1:, :-1]], axis=-1)
    return enclose(np.column_stack([x.ravel(), y.ravel()]), np.r_[lower, upper].reshape(-1, 3))


def add_gradient_integral(
    model: Model, mesh: Mesh, v: Index, integrand: Formula, weight: Floats | float = 1.0
) -> None:
    """Add ∫ weight · integrand(|∇v|²) to the objective, on a `rectangle`; a weight a triangle."""
    legs = np.linalg.norm(mesh.edges(), axis=2)
    model.objective(
        lambda corner, ends, legs, scale: scale * integrand(sumsqr((ends - corner) / legs)),
        v[mesh.elements[:, 0]],
        Whole(v[mesh.elements[:, 1:]]),
        legs=Whole(legs),
        scale=weight * mesh.volumes(),
    )


def nodal_areas(mesh: Mesh) -> Floats:
    """The weights of the rule ∫ f ≈ Σ area·f(node): a third of each triangle goes to a corner."""
    areas = np.zeros(len(mesh.points))
    np.add.at(areas, mesh.elements, mesh.volumes()[:, None] / 3)
    return areas


def edge_stiffness(mesh: Mesh) -> tuple[Integers, Integers, Floats]:
    """The ends i, j of every edge and its stiffness k, with which ∫ |∇u|² = Σ k (uᵢ − uⱼ)².

    A triangle gives each side half the cotangent of the opposite angle.
    """
    apex, i, j = (np.roll(mesh.elements, shift, axis=1) for shift in range(3))
    points = mesh.points
    products = ((points[i] - points[apex]) * (points[j] - points[apex])).sum(axis=2)
    halves = products / (4 * mesh.volumes()[:, None])
    edges = sparse.coo_array((halves.ravel(), (np.minimum(i, j).ravel(), np.maximum(i, j).ravel())))
    edges.sum_duplicates()
    return edges.row, edges.col, edges.data
