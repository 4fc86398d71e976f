"""Smoothing a mesh of tetrahedra: move its inner nodes to make the elements regular.

Minimize the sum of the elements' inverse mean ratios subject to nonnegative volumes, starting from
the mesh as it is. The meshes of COPS 3.0 are not shipped. The model generates a bent duct of about
`nodes` nodes, so its optimum differs from the published ones unless `mesh` names one of those.
"""

from ._mesh_files import read_mesh
from ._mesh_generation import FEWEST_NODES, bent_duct
from ._mesh_quality import smoothing
from ._model import Model
from ._parameters import File, Size

PARAMETERS = {
    "nodes": Size(default=866, least=FEWEST_NODES, small=200, tenfold=8660),
    "mesh": File(replaces=("nodes",)),
}


def build(nodes: int, mesh: str | None) -> Model:
    return smoothing(bent_duct(nodes) if mesh is None else read_mesh(mesh, dimension=3)[0])
