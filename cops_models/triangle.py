"""Smoothing a mesh of triangles: move its inner nodes to make the elements equilateral.

Minimize the sum of the elements' inverse mean ratios subject to nonnegative areas, starting from
the mesh as it is. The meshes of COPS 3.0 are not shipped. The model generates a rough one of about
`nodes` nodes, so its optimum differs from the published ones unless `mesh` names one of those.
"""

from ._mesh_files import read_mesh
from ._mesh_generation import FEWEST_NODES, PIERCED_DISK, triangulate
from ._mesh_quality import smoothing
from ._model import Model
from ._parameters import File, Size

PARAMETERS = {
    "nodes": Size(default=683, least=FEWEST_NODES, small=150, tenfold=6830),
    "mesh": File(replaces=("nodes",)),
}


def build(nodes: int, mesh: str | None) -> Model:
    if mesh is None:
        return smoothing(triangulate(PIERCED_DISK, nodes, roughness=0.35))
    return smoothing(read_mesh(mesh, dimension=2)[0])
