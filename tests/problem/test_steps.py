"""Differences against closed forms, in the units in which every variable has size 1."""

import math

import numpy as np
import pytest
import scipy.sparse

from adaptal import Problem, check, minimize, solve
from adaptal._problem.precision import EPSILON, Precision
from tests.problem.disguises import Disguised

SEEDS = range(25)
# The disguise, and the errors allowed in slopes and in curvatures from values.
CASES = {
    "ordinary": ({"decades": 0}, 1e-8, 1e-3),
    "scaled": ({}, 1e-7, 2e-3),
    "shifted": ({"decades": 0, "origin": 1e6}, 1e-7, 2e-3),
    "scaled and shifted": ({"origin": 1e6}, 1e-7, 2e-3),
    "constant": ({"constant": 1e6}, 1e-5, 2e-2),
    "float32": ({"cast": np.float32}, 1e-3, 0.3),
    "float32, shifted": ({"cast": np.float32, "origin": 1e6}, 1e-3, 0.3),
    "float32, cast back": ({"cast": lambda f: float(np.float32(f))}, 1e-3, 0.3),
}
every_case = pytest.mark.parametrize(("disguise", "slope", "bend"), CASES.values(), ids=CASES)


def started(problem):
    functions = problem._callable_functions(iterating=True)
    functions.values(problem.x0)
    return functions, functions.derivatives(problem.x0)


@every_case
def test_gradients_along_a_path(disguise, slope, bend):
    for seed in SEEDS:
        model = Disguised(seed, **disguise)
        functions, (gradient, _) = started(model.problem())
        assert model.slope_error(gradient, model.x0) < slope
        x = model.x0 + 0.4 * model.scale
        assert model.slope_error(functions.derivatives(x)[0], x) < 3 * slope**0.5
        functions.sharpen()
        assert model.slope_error(functions.derivatives(x)[0], x) < slope
        assert functions.extra_values == model.calls - 1


@every_case
def test_hessians(disguise, slope, bend):
    for seed in SEEDS:
        model = Disguised(seed, **disguise)
        for given, allowed in (({}, bend), ({"gradient": model.gradient}, 1e-6)):
            found = model.problem(**given).hessian(model.x0, []).toarray()
            assert model.curvature_error(found, model.x0) < allowed


@every_case
def test_check_passes_what_is_right_and_names_what_is_wrong(disguise, slope, bend):
    for seed in SEEDS[:10]:
        model = Disguised(seed, **disguise)
        assert check(model.problem(gradient=model.gradient, hessian=model.hessian))
        error = [0, 0.1 / model.scale[1], 0]
        report = check(model.problem(gradient=lambda x, m=model, e=error: m.gradient(x) + e))
        assert [wrong.entry for wrong in report.wrong] == [(1,)]


@pytest.mark.parametrize("decades", [0, 9])
def test_float16_with_sizes_given(decades):
    errors = []
    for seed in SEEDS:
        model = Disguised(seed, decades, cast=np.float16)
        gradient = model.problem(x_scale=model.scale).gradient(model.x0)
        errors.append(model.slope_error(gradient, model.x0))
    assert np.median(errors) < 0.02 and max(errors) < 0.3


def test_a_hessian_from_float32_gradients():
    for seed in SEEDS:
        model = Disguised(seed)
        problem = model.problem(gradient=lambda x, m=model: m.gradient(x).astype(np.float32))
        with np.errstate(over="ignore"):
            assert model.curvature_error(problem.hessian(model.x0, []).toarray(), model.x0) < 1e-2


@pytest.mark.parametrize("pattern", [False, True])
@pytest.mark.parametrize("origin", [0, 1e6])
def test_jacobians(pattern, origin):
    # With the later seeds, rounding in a row that nearly cancels looks like truncation.
    for seed in (*SEEDS, 214, 256, 444, 488, 691, 1342):
        random = np.random.default_rng(seed)
        scale, centre = 10 ** random.uniform(-9, 9, 8), random.uniform(-1, 1, 8)
        rows = random.uniform(0.5, 2, (6, 8)) * (random.random((6, 8)) < 0.3)
        x0 = origin * scale

        def constraints(x, rows=rows, x0=x0, scale=scale, centre=centre):
            return rows @ np.arctan((x - x0) / scale - centre)

        given = {"jacobian_sparsity": rows} if pattern else {}
        problem = Problem(lambda x: 0.0, x0, constraints=constraints, cu=0, **given)
        found = problem.jacobian(x0).toarray() * scale
        assert found == pytest.approx(rows / (1 + centre**2), abs=1e-6)


@pytest.mark.parametrize("origin", [0, 1e6])
def test_hessian_products(origin):
    random = np.random.default_rng(0)
    scale, centre = 10 ** random.uniform(-9, 9, 1200), random.uniform(0.4, 1, 1200)
    x0, v = origin * scale, random.uniform(0.5, 1, 1200)

    def gradient(x):
        return np.tanh((x - x0) / scale - centre) / scale

    operator = Problem(lambda x: 0.0, x0, gradient=gradient).hessian(x0, [])
    assert not scipy.sparse.issparse(operator)
    assert scale * (operator @ (scale * v)) == pytest.approx(v / np.cosh(centre) ** 2, rel=1e-3)


@pytest.mark.parametrize("origin", [0, 1e6])
def test_sizes_are_found_roughly(origin):
    misses = []
    for seed in SEEDS:
        model = Disguised(seed, origin=origin)
        misses.extend(abs(np.log10(started(model.problem())[0].sizes / model.scale)))
    assert np.isnan(misses).mean() < 0.1 and np.nanmedian(misses) < 0.5 and np.nanmax(misses) < 2.5


def test_sizes_that_are_given_or_unknown():
    assert started(Problem(lambda x: x @ x, [1, 2], x_scale=[3, 4]))[0].sizes.tolist() == [3, 4]
    sizes = started(Problem(lambda x: x[0] ** 2, [1, 0, 0], xu=[9, None, 1e-9], xl=0))[0].sizes
    assert sizes == pytest.approx([1, np.nan, 1e-9], nan_ok=True, abs=0)


def test_a_small_start_is_a_size_only_if_the_slope_agrees():
    def gradient(x):
        return 2 * (x / [1, 1e-8] - 2) / [1, 1e-8]

    problem = Problem(lambda x: ((x / [1, 1e-8] - 2) ** 2).sum(), [1e-8, 1e-8], gradient=gradient)
    functions = started(problem)[0]
    assert abs(np.log10(functions.sizes / [1, 1e-8])).max() < 1
    first = functions.hessian(problem.x0, np.empty(0), 1.0).data[[0, -1]]
    assert abs(np.log10(first / [1, 1e16])).max() < 2


def test_has_hessian():
    assert started(Problem(lambda x: x @ x, [1], hessian=lambda x, y, w: 2 * w))[0].has_hessian
    assert not started(Problem(lambda x: x @ x, [1], hessian_sparsity=[[1]]))[0].has_hessian
    assert not started(Problem(lambda x: x @ x, [1], gradient=lambda x: 2 * x))[0].has_hessian


@pytest.mark.parametrize("cast", [float, np.float32, np.float16, lambda f: float(np.float32(f))])
def test_the_rounding_error_covers_a_slope_that_rounding_hides(cast):
    for slope in 10.0 ** -np.arange(1, 16):
        problem = Problem(lambda x, s=slope: cast(1.2345 + s * x[0] + x[0] ** 2), [0])
        functions, (gradient, _) = started(problem)
        assert abs(gradient[0] - slope) <= 10 * functions.rounding_errors(np.empty(0))[0]


def test_round_numbers_are_not_taken_for_a_short_format():
    for results in ([1.0] * 9, [123457.0] * 9, [0.5, 2.0, 0.25, 4.0, 0.1]):
        precision = Precision()
        for result in results:
            precision.observe(result, np.array([result]))
        assert precision.epsilon == EPSILON


@pytest.mark.parametrize("option", ["eps", "finite_diff_rel_step"])
def test_the_steps_of_the_user_win(option):
    points = []

    def objective(x):
        points.append(x[0])
        return np.float32(np.tanh(1e6 * x[0]))

    minimize(objective, [0], options={option: 0.125, "maxiter": 0})
    assert points[:3] == [0, 0.125, -0.125]


def test_a_variable_without_effect_is_not_sent_far():
    problem = Problem(lambda x: (x[0] - 1) ** 2 + x[0] * math.sqrt(1 - x[1] ** 2), [0, 0])
    assert problem.gradient([0, 0]) == pytest.approx([-1, 0])


def test_a_kink_or_noise_does_not_shrink_the_step():
    assert Problem(lambda x: 1 + abs(x[0]) + x[0] / 2, [0]).gradient([0]) == pytest.approx(
        [0.5], abs=0.4
    )
    for seed in SEEDS:
        noise = np.random.default_rng(seed).normal
        problem = Problem(lambda x, noise=noise: np.exp(x[0]) + 1e-10 * noise(), [0])
        assert problem.gradient([0]) == pytest.approx([1], abs=2e-4)


def test_a_far_start_leaves_no_long_steps():
    result = solve(Problem(lambda x: np.hypot(1, x - 1).sum(), [1e6, 2]))
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-5)


@pytest.mark.parametrize("level", [1e-12, 1e-9, 1e-6])
def test_noise_is_not_taken_for_a_small_size(level):
    noise = np.random.default_rng(0).normal
    problem = Problem(lambda x: np.exp(x).sum() + level * noise(), [0.5, 0])
    functions = started(problem)[0]
    for x in problem.x0 + np.linspace(0, 0.05, 40)[:, None]:
        assert functions.derivatives(x)[0] == pytest.approx(np.exp(x), abs=2e6 * level)
    assert not (functions.sizes < 0.1).any()


def test_hessians_at_one_point_for_different_weights():
    problem = Problem(lambda x: x @ x, [0], gradient=lambda x: 2 * x, hessian_sparsity=[[1]])
    functions = started(problem)[0]
    for weight in (1.0, 3.0, 0.0, 2.0):
        assert functions.hessian(problem.x0, np.empty(0), weight).data == pytest.approx(
            [2 * weight]
        )
