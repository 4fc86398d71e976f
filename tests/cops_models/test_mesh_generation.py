import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from cops_models._finite_elements import edge_stiffness, nodal_areas
from cops_models._mesh_generation import (
    DISK,
    FEWEST_NODES,
    PIERCED_DISK,
    SQUARE,
    bent_duct,
    triangulate,
)

sizes = st.integers(FEWEST_NODES, 1000)


@pytest.mark.parametrize(("region", "holes"), [(DISK, 0), (SQUARE, 0), (PIERCED_DISK, 1)])
@given(nodes=sizes, roughness=st.sampled_from([0.1, 0.35]))
@example(nodes=FEWEST_NODES, roughness=0.35)
def test_triangles_tile_their_region(region, holes, nodes, roughness):
    mesh = triangulate(region, nodes, roughness)
    count = len(mesh.points)
    assert count == pytest.approx(nodes, rel=0.15)
    assert mesh.volumes().min() > 0.02 * mesh.volumes().mean()
    assert mesh.volumes().sum() == pytest.approx(region.area, rel=0.03)
    assert np.array_equal(mesh.fixed, abs(region.depth(mesh.points)) < 1e-12)
    assert len(mesh.elements) == 2 * count - mesh.fixed.sum() - 2 + 2 * holes  # Euler's formula


@given(nodes=sizes)
@example(nodes=FEWEST_NODES)
def test_tetrahedra_fill_the_duct(nodes):
    mesh = bent_duct(nodes)
    radii, side = np.hypot(*mesh.points.T[:2]), np.ptp(mesh.points[:, 2])
    assert len(mesh.points) == pytest.approx(nodes, rel=0.1)
    assert mesh.volumes().min() > 0
    assert mesh.volumes().sum() == pytest.approx(np.pi / 4 * np.ptp(radii**2) * side, rel=0.02)
    assert not mesh.fixed.all()


def test_meshes_are_the_same_every_time():
    assert np.array_equal(bent_duct(200).points, bent_duct(200).points)
    assert np.array_equal(triangulate(DISK, 200, 0.1).points, triangulate(DISK, 200, 0.1).points)


def test_elements_integrate_a_linear_function_exactly():
    mesh = triangulate(SQUARE, 100, 0.35)
    u = 5 + mesh.points @ [2, -3]
    i, j, stiffness = edge_stiffness(mesh)
    assert nodal_areas(mesh) @ u == pytest.approx(4 * 5)
    assert stiffness @ (u[i] - u[j]) ** 2 == pytest.approx(4 * 13)
