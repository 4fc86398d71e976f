"""A transition state of the Hénon equation −Δu = |x| u³ on the unit disk less [−½, ½]².

It is the mountain pass of ∫ |∇u|²/2 − |x| u⁴/4, with u = 0 on the boundary, sought along a path
of `breakpoints` functions. There are several local solutions.

Data and start are those of COPS 3.0, whose mesh is not shipped. The model generates one of about
`nodes` nodes, so its optimum differs from the published one unless `mesh` names that mesh.
"""

import numpy as np

from ._mesh_generation import FEWEST_NODES, PIERCED_DISK
from ._model import Model
from ._mountain_pass import Terrain, mountain_pass
from ._parameters import File, Size

PARAMETERS = {
    "breakpoints": Size(default=10, least=1, small=10, tenfold=100),
    "nodes": Size(default=398, least=FEWEST_NODES, small=100, tenfold=398),
    "mesh": File(replaces=("nodes",)),
}


def build(breakpoints: int, nodes: int, mesh: str | None) -> Model:
    terrain = Terrain.of(PIERCED_DISK, nodes, mesh)
    return mountain_pass(terrain, breakpoints, a=1, b=0, c=np.hypot(*terrain.mesh.points.T))
