"""The meshes that the models use when given none. Each is the same on every run."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.spatial import Delaunay

from ._mesh import Floats, Integers, Mesh, enclose

FEWEST_NODES = 60
# Inner nodes keep this many spacings from the outline, so that its pieces are Delaunay edges.
_MARGIN = 0.6


@dataclass(frozen=True)
class Region:
    """A part of [−1, 1]².

    `depth(points)` is positive inside, where it is the distance to the boundary or a little less.
    `outline(spacing)` gives points on the boundary, the corners among them.
    """

    area: float
    perimeter: float
    depth: Callable[[Floats], Floats]
    outline: Callable[[float], Floats]


def _circle(spacing: float) -> Floats:
    angles = np.linspace(0, 2 * np.pi, round(2 * np.pi / spacing), endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _square(half_side: float, spacing: float) -> Floats:
    side = np.linspace(-1 - 1j, 1 - 1j, round(2 * half_side / spacing), endpoint=False)
    turned = half_side * np.outer([1, 1j, -1, -1j], side).ravel()
    return np.column_stack([turned.real, turned.imag])


DISK = Region(np.pi, 2 * np.pi, lambda points: 1 - np.hypot(*points.T), _circle)
SQUARE = Region(4, 8, lambda points: 1 - abs(points).max(1), lambda spacing: _square(1, spacing))
PIERCED_DISK = Region(
    np.pi - 1,
    2 * np.pi + 4,
    lambda points: np.minimum(DISK.depth(points), abs(points).max(1) - 0.5),
    lambda spacing: np.vstack([_circle(spacing), _square(0.5, spacing)]),
)


def triangulate(region: Region, nodes: int, roughness: float) -> Mesh:
    """The Delaunay mesh of about `nodes` points: the outline and a hexagonal lattice inside it.

    Each lattice coordinate is moved by up to `roughness` times the spacing.
    """
    row_height = np.sqrt(3) / 2
    # nodes = perimeter/spacing + (area − margin·spacing·perimeter) / (row_height·spacing²)
    rim = region.perimeter * (1 - _MARGIN / row_height)
    spacing = np.roots([nodes, -rim, -region.area / row_height]).max()
    reach = int(1 / (row_height * spacing)) + 1
    row, column = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    lattice = np.column_stack([column + row % 2 / 2, row * row_height])
    lattice = spacing * (lattice + roughness * _noise(lattice.shape))
    inner = lattice[region.depth(lattice) > _MARGIN * spacing]
    points = np.vstack([region.outline(spacing), inner])
    triangles = Delaunay(points).simplices.astype(int)
    inside = region.depth(points[triangles].mean(axis=1)) > 1e-6 * spacing
    return enclose(points, triangles[inside])


def bent_duct(nodes: int) -> Mesh:
    """About `nodes` nodes in a square duct that turns a right angle, the inner ones displaced."""
    across = max(3, round((nodes / 4) ** (1 / 3)))
    shape = (across, across, round(nodes / across**2))
    straight = enclose(np.indices(shape, float).reshape(3, -1).T, _split_cubes(shape))
    # A displacement below 1/6 of a cube's side inverts none of its tetrahedra.
    displacement = 0.15 * _noise(straight.points.shape) * ~straight.fixed[:, None]
    outward, upward, along = (straight.points + displacement).T
    length = shape[2] - 1
    radius = 2 * length / np.pi + outward - (across - 1) / 2
    angle = np.pi / 2 * along / length
    points = np.column_stack([radius * np.sin(angle), radius * np.cos(angle), upward])
    return Mesh(points, straight.elements, straight.fixed)


def _split_cubes(shape: tuple[int, int, int]) -> Integers:
    """Kuhn's six tetrahedra in each cube of a grid: one for each way along edges across it."""
    first_corners = np.arange(np.prod(shape)).reshape(shape)[:-1, :-1, :-1]
    strides = (shape[1] * shape[2], shape[2], 1)
    ways = np.array([np.cumsum([0, *order]) for order in permutations(strides)])
    return (first_corners.reshape(-1, 1, 1) + ways).reshape(-1, 4)


def _noise(shape: tuple[int, ...]) -> Floats:
    # NumPy promises the same stream in every release only for RandomState.
    return np.random.RandomState(0).uniform(-1, 1, shape)
