"""Meshes of triangles or tetrahedra, and their geometry."""

from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int_]


@dataclass(frozen=True)
class Mesh:
    """A row of `points` and an entry of `fixed` for each node; a row of node indices an element."""

    points: Floats
    elements: Integers
    fixed: NDArray[np.bool_]

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    def edges(self) -> Floats:
        """For each element, the matrix whose rows lead from its first corner to the others."""
        corners = self.points[self.elements]
        return corners[:, 1:] - corners[:, :1]

    def volumes(self) -> Floats:
        """Areas or volumes of the elements, negative where the orientation is."""
        return np.linalg.det(self.edges()) / factorial(self.dimension)


def outer_sides(elements: Integers) -> tuple[Integers, Integers]:
    """The edges or faces that belong to one element only, and that element for each."""
    sides = np.vstack([np.delete(elements, k, axis=1) for k in range(elements.shape[1])])
    _, first, uses = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
    outer = first[uses == 1]
    return sides[outer], outer % len(elements)


def enclose(points: Floats, elements: Integers) -> Mesh:
    """The mesh with its elements oriented positively and the nodes on its boundary fixed."""
    mesh = Mesh(points, elements.copy(), np.isin(np.arange(len(points)), outer_sides(elements)[0]))
    mirrored = mesh.volumes() < 0
    mesh.elements[mirrored, :2] = elements[mirrored, 1::-1]
    return mesh
