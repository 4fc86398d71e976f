"""The figures of the papers on safeguarded methods."""

import numpy as np
import pytest

from adaptal import Status, load, solve

STARTS = [(-5, 5), (5, 5), (-5, -5), (5, -5), (0, 0)]


@pytest.mark.parametrize("method", ["algencan", "algencan-adaptive", "algencan?acceleration=false"])
def test_the_hidden_polytope_is_found_from_its_corner(method):
    result = solve(load("example:hidden-polytope"), method)
    assert result.success and result.fun == pytest.approx(139.5 * 500)
    assert result.x == pytest.approx(np.tile([8.25, -9.75], 500), abs=1e-5)


@pytest.mark.parametrize(
    ("n", "start"), [*((1000, start) for start in STARTS), (10_000, (-5, 5)), (10_000, (5, -5))]
)
def test_the_adaptive_test_halves_the_work_on_the_infeasible_polytope(n, start):
    problem = load("example:hidden-polytope?box=8&n={}&odd={}&even={}".format(n, *start))
    plain, adaptive = solve(problem, "algencan"), solve(problem, "algencan-adaptive")
    for result in (plain, adaptive):
        assert result.status == Status.infeasible and not result.feasible_found
        assert result.x == pytest.approx(np.tile([0.5, 0.22176], n // 2), abs=1e-5)
        assert result.violation == pytest.approx(17.736, abs=1e-3)
    assert adaptive.inner_iterations < min(plain.inner_iterations, 2 * adaptive.outer_iterations)
    published = (solve(problem, name, paper=True) for name in ("algencan-adaptive", "algencan"))
    assert 2 * next(published).inner_iterations <= next(published).inner_iterations


@pytest.mark.parametrize("alpha", [0.5, 1e-3])
def test_one_subproblem_finds_the_multiplier(alpha):
    result = solve(load(f"example:large-multiplier?alpha={alpha}"), "phr", paper=True)
    assert result.success and result.outer_iterations == 2
    assert result.y == pytest.approx([1 / alpha]) and result.x == pytest.approx([0], abs=1e-5)


def test_a_safeguard_below_the_multiplier_drives_rho_up():
    problem = load("example:large-multiplier?alpha=0.01")
    wide, narrow = (solve(problem, "phr", multiplier_bound=bound) for bound in (101, 99))
    assert wide.success and narrow.success and narrow.y == pytest.approx([100])
    assert wide.penalty == pytest.approx(0.1) and narrow.penalty < 1e-7
    classical = solve(problem, "phr", multiplier_bound=99, multipliers="classical")
    assert classical.penalty == wide.penalty


NEAR_ZERO = {"x0": [1e-5], "y0": [1e9]}


@pytest.mark.parametrize("method", ["algencan-scaled", "algencan-scaled-inner"])
def test_the_scaled_test_accepts_a_spurious_point_of_the_cubic(method):
    result = solve(load("example:cubic"), method, paper=True, **NEAR_ZERO)
    assert (result.status, result.stop_reason) == (Status.optimal, "scaled-kkt")
    assert abs(result.x[0]) < 1e-4


@pytest.mark.parametrize("start", [{}, NEAR_ZERO])
@pytest.mark.parametrize(
    "method", ["algencan?paper=true", "algencan-scaled", "algencan-scaled-inner"]
)
def test_the_plain_test_and_the_default_setting_do_not(method, start):
    result = solve(load("example:cubic"), method, **start)
    assert result.success and result.x == [-100]


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("afiro", -464.75314286), ("sc50a", -64.575077059), ("blend", -30.812149846)],
)
def test_netlib_by_the_papers_test(reference, name, optimum):
    result = solve(load(reference / "netlib" / f"{name}.mps.gz"), "algencan", paper=True)
    assert result.success and result.fun == pytest.approx(optimum, rel=1e-7)
