import numpy as np
import pytest

import adaptal
import cops_models


@pytest.mark.parametrize(
    ("name", "sizes", "published"),
    [
        ("bearing", {}, -0.154824),
        ("bearing", {"ny": "75"}, -0.154984),
        ("minsurf", {}, 2.51488),
        ("minsurf", {"ny": "25"}, 2.51948),
        ("torsion", {}, -0.418087),
        ("torsion", {"ny": "75"}, -0.418199),
    ],
)
def test_ipopt_reaches_the_published_optimum(name, sizes, published):
    result = adaptal.solve(cops_models.load(name, **sizes), "ipopt")
    assert result.success
    assert result.fun == pytest.approx(published, rel=1e-5)


def test_minsurf_measures_the_area_of_a_plane():
    x, y = np.meshgrid(np.linspace(0, 1, 6), np.linspace(0, 1, 9), indexing="ij")
    problem = cops_models.load("minsurf", nx="4", ny="7")
    assert problem.objective((2 * x - 2 * y).ravel()) == pytest.approx(3)


def test_a_grid_on_which_the_obstacle_meets_the_boundary_is_refused():
    with pytest.raises(ValueError, match=r"nx .* at least 3"):
        cops_models.load("minsurf", nx="2")
