"""chain, camshape, elec and polygon, solved by IPOPT, against answers known by other means."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.spatial.distance import pdist

import adaptal


def solved(spec):
    result = adaptal.solve(adaptal.load(f"cops:{spec}"), "ipopt")
    assert result.success
    return result


def test_the_chain_is_a_catenary():
    a = brentq(lambda a: 2 * a * np.sinh(0.5 / a) - np.sqrt(4**2 - 2**2), 0.05, 5)
    lowest = 0.5 - a * np.arctanh(2 / 4)

    def height(t):
        return 1 + a * (np.cosh((t - lowest) / a) - np.cosh(lowest / a))

    energy = quad(lambda t: height(t) * np.cosh((t - lowest) / a), 0, 1)[0]
    result = solved("chain?nh=1000")
    assert result.fun == pytest.approx(energy, rel=1e-5)
    assert result.x[:1001].min() == pytest.approx(height(lowest), abs=1e-3)


def test_the_cam_starts_along_the_tangent_and_ends_on_the_outer_circle():
    r, theta = solved("camshape?n=100").x, 2 * np.pi / 5 / 101
    assert r[:40] == pytest.approx(np.cos(theta / 2) / np.cos(theta * np.arange(1.5, 41)), abs=1e-4)
    assert r[-1] == pytest.approx(2)


@pytest.mark.parametrize(
    ("count", "energy"), [(2, 0.5), (4, 6 / np.sqrt(8 / 3)), (6, 12 / np.sqrt(2) + 1.5)]
)
def test_few_electrons_form_regular_solids(count, energy):
    assert solved(f"elec?np={count}").fun == pytest.approx(energy)


@pytest.mark.parametrize("nv", [3, 5])
def test_the_best_odd_polygon_is_regular(nv):
    result = solved(f"polygon?nv={nv}")
    radius = 0.5 / np.cos(np.pi / (2 * nv))
    assert result.fun == pytest.approx(nv * radius**2 * np.sin(2 * np.pi / nv) / 2, rel=1e-6)
    r, theta = result.x.reshape(2, nv)
    assert pdist(np.c_[r * np.cos(theta), r * np.sin(theta)]).max() == pytest.approx(1)


@pytest.mark.parametrize(
    ("spec", "listed"),
    [("chain?nh=50", 5.07226), ("camshape?n=100", 4.2841), ("elec?np=25", 243.812)],
)
def test_optima_of_cops_2(spec, listed):
    assert solved(spec).fun == pytest.approx(listed, rel=1e-4)
