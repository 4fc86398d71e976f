"""A transition state of the singularly perturbed Dirichlet problem −ε² Δu + u = u³, ε = 0.1.

It is the mountain pass of ∫ ε² |∇u|²/2 + u²/2 − u⁴/4 on the unit disk, with u = 0 on the boundary,
sought along a path of `breakpoints` functions. Ten are so few that the path steps over the ridge.

Data and start are those of COPS 3.0, whose mesh is not shipped. The model generates one of about
`nodes` nodes, so its optimum differs from the published one unless `mesh` names that mesh.
"""

from ._mesh_generation import DISK, FEWEST_NODES
from ._model import Model
from ._mountain_pass import Terrain, mountain_pass
from ._parameters import File, Size

PARAMETERS = {
    "breakpoints": Size(default=10, least=1, small=10, tenfold=100),
    "nodes": Size(default=531, least=FEWEST_NODES, small=100, tenfold=531),
    "mesh": File(replaces=("nodes",)),
}


def build(breakpoints: int, nodes: int, mesh: str | None) -> Model:
    terrain = Terrain.of(DISK, nodes, mesh)
    return mountain_pass(terrain, breakpoints, a=0.01, b=1, c=1)
