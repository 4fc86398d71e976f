import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import adaptal
import cops_models
from cops_models._mesh_generation import DISK, PIERCED_DISK
from cops_models._mountain_pass import Terrain

TINY = {
    **{name: {"nx": "4", "ny": "6"} for name in ("bearing", "minsurf", "torsion")},
    **{name: {"nodes": "60", "breakpoints": "3"} for name in ("dirichlet", "henon", "lane_emden")},
    **{name: {"nodes": "60"} for name in ("tetra", "triangle")},
}


@pytest.mark.parametrize("name", TINY)
def test_the_drawing_shows_the_point(name):
    problem = cops_models.load(name, **TINY[name])

    def pixels(x):
        figure = Figure(figsize=(4, 3), dpi=40)
        cops_models.draw(figure, x, name, **TINY[name])
        figure.savefig(image := io.BytesIO(), format="raw")
        return image.getvalue()

    assert pixels(problem.x0) != pixels(adaptal.solve(problem, "ipopt").x)


@pytest.mark.parametrize(
    ("name", "mesh", "published"),
    [
        ("tetra", "tetra_gear", 4151.63),
        ("triangle", "triangle_pacman", 1250.45),
        ("triangle", "triangle_deer", 2011.74),
        ("henon", "henon", 6.667736),
        ("lane_emden", "lane_emden", 8.49464),
    ],
)
def test_ipopt_reaches_the_published_optimum(reference, name, mesh, published):
    problem = cops_models.load(name, mesh=str(reference / "cops-meshes" / mesh))
    result = adaptal.solve(problem, "ipopt")
    assert result.success
    assert result.fun == pytest.approx(published, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "u", "energy"),
    [
        # For the cone 1 − r on the disk: ∫ |∇u|² = π, ∫ u² = π/6 and ∫ u⁴ = π/15.
        ("dirichlet", lambda r: 1 - r, np.pi * (0.01 / 2 + 1 / 12 - 1 / 60)),
        # ∫ r is 2π/3 over the disk and (√2 + asinh 1)/6 over the hole.
        ("henon", np.ones_like, -(2 * np.pi / 3 - (np.sqrt(2) + np.arcsinh(1)) / 6) / 4),
    ],
)
def test_the_energy_approaches_its_integral(name, u, energy):
    region = {"dirichlet": DISK, "henon": PIERCED_DISK}[name]
    values = u(np.hypot(*Terrain.of(region, 3000, None).mesh.points.T))
    problem = cops_models.load(name, nodes="3000", breakpoints="1")
    assert problem.constraints(np.r_[np.tile(values, 3), 0])[0] == pytest.approx(energy, rel=2e-3)


def test_a_regular_tetrahedron_split_at_its_centre_is_recovered(tmp_path):
    corners = "1 1 1 1\n1 -1 -1 1\n-1 -1 1 1\n-1 1 -1 1\n"
    (tmp_path / "m.nodes.txt").write_text(corners + "0.2 0.1 -0.1 0\n")
    (tmp_path / "m.elems.txt").write_text("5 2 3 4\n1 5 3 4\n1 2 5 4\n1 2 3 5\n")
    result = adaptal.solve(cops_models.load("tetra", mesh=str(tmp_path / "m")), "ipopt")
    assert result.x[-3:] == pytest.approx(0, abs=1e-6)
    # The ratio is also Σ edge² / (12 (3·volume)^(2/3)).
    assert result.fun == pytest.approx(4 * (3 * 8 + 3 * 3) / (12 * 2 ** (2 / 3)))
