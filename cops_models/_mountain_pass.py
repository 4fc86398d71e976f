"""The lowest mountain pass between two functions that vanish on the boundary of a region.

The pass is a saddle point of the energy E(u) = ∫ a |∇u|²/2 + b u²/2 − c u⁴/4, so it solves
−a Δu + b u = c u³. A path u₀, …, uₘ₊₁ with fixed ends and m breakpoints approximates it:

    minimize z  subject to  E(uₖ) ≤ z  and  ‖uₖ₊₁ − uₖ‖ ≤ 2 ‖uₘ₊₁ − u₀‖ / (m + 1).

The norm is the Euclidean one of the nodal values. The start is the straight path.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ._finite_elements import edge_stiffness, nodal_areas
from ._mesh import Floats, Mesh
from ._mesh_drawings import draw_pass
from ._mesh_files import read_mesh
from ._mesh_generation import Region, triangulate
from ._model import Expression, Index, Model

_STRETCH = 2.0


@dataclass(frozen=True)
class Terrain:
    """A mesh, the function at which the path begins and one that it heads for."""

    mesh: Mesh
    origin: Floats
    heading: Floats

    @classmethod
    def of(cls, region: Region, nodes: int, path: str | None) -> "Terrain":
        """From the files at `path`, or else from zero towards a bump on a mesh of `region`."""
        if path is not None:
            mesh, (origin, heading) = read_mesh(path, 2, ("u_start", "u_end"))
            return cls(mesh, origin, heading)
        # On a symmetric mesh, solvers would keep the symmetry of the start and miss lower passes.
        mesh = triangulate(region, nodes, roughness=0.1)
        depth = np.where(mesh.fixed, 0, region.depth(mesh.points))
        depth /= depth.max()
        return cls(mesh, np.zeros_like(depth), depth**2 * (2 - depth**2))


class _Energy:
    """E as a sum over edges and one over nodes, for numbers and for the variables of a model."""

    def __init__(self, mesh: Mesh, a: float, b: float, c: Floats | float) -> None:
        self._i, self._j, stiffness = edge_stiffness(mesh)
        areas = nodal_areas(mesh)
        self._a, self._b, self._c = a * stiffness, b * areas, c * areas

    @staticmethod
    def _of_edge(ui: Expression, uj: Expression, a: Expression) -> Expression:
        return a * (ui - uj) ** 2 / 2

    @staticmethod
    def _of_node(u: Expression, b: Expression, c: Expression) -> Expression:
        return b * u**2 / 2 - c * u**4 / 4

    def __call__(self, u: Floats) -> Floats:
        edges = self._of_edge(u[..., self._i], u[..., self._j], self._a)
        return edges.sum(axis=-1) + self._of_node(u, self._b, self._c).sum(axis=-1)

    def add_to(self, model: Model, rows: Index, u: Index) -> None:
        model.add(rows[:, None], self._of_edge, u[:, self._i], u[:, self._j], a=self._a)
        model.add(rows[:, None], self._of_node, u, b=self._b, c=self._c)


def mountain_pass(
    terrain: Terrain, breakpoints: int, *, a: float, b: float, c: Floats | float
) -> Model:
    mesh, energy = terrain.mesh, _Energy(terrain.mesh, a, b, c)
    straight = np.linspace(terrain.origin, _far_foot(terrain, energy), breakpoints + 2)
    longest_step = _STRETCH * np.linalg.norm(straight[1] - straight[0])

    model = Model()
    u = model.variables("u", straight.shape, start=straight)
    z = model.variables("z", (), start=energy(straight).max())
    model.fix(u[:, mesh.fixed], 0)
    model.fix(u[[0, -1]], straight[[0, -1]])

    model.objective(lambda z: z, z)
    heights = model.rows(breakpoints, upper=0)
    energy.add_to(model, heights, u[1:-1])
    model.add(heights, lambda z: -z, np.full(breakpoints, z))
    steps = model.rows(breakpoints + 1, upper=longest_step**2)
    free = u[:, ~mesh.fixed]
    model.add(steps[:, None], lambda here, there: (there - here) ** 2, free[:-1], free[1:])

    model.drawing = lambda figure, u, z: draw_pass(figure, mesh, u, energy(u))
    return model


def _far_foot(terrain: Terrain, energy: _Energy) -> Floats:
    """The point beyond the ridge, straight ahead, at which the energy is that of the origin."""
    origin, direction = terrain.origin, terrain.heading - terrain.origin

    def rise(distance: float) -> float:
        return float(energy(origin + distance * direction) - energy(origin))

    distances = 2.0 ** np.arange(-40, 41)
    rises = np.array([rise(distance) for distance in distances])
    descents = np.flatnonzero((rises[:-1] > 0) & (rises[1:] <= 0))
    if not descents.size:
        raise ValueError("mesh: the line from u_start through u_end crosses no ridge of the energy")
    near, far = distances[descents[-1] :][:2]
    return origin + brentq(rise, near, far, xtol=1e-14 * near) * direction
