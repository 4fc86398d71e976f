"""The planted answers are right, by checks that rely neither on our solvers nor on our judge."""

import numpy as np
import pytest
from scipy.optimize import linprog, minimize
from scipy.sparse import issparse

import adaptal
from adaptal import Status
from scripts.planted import SHAPES, STYLES, planted

EVERY_SHAPE = [(kind, shape) for kind, shapes in SHAPES.items() for shape in shapes]


@pytest.fixture(scope="module")
def cases():
    return [planted(seed) for seed in range(400)]


def dense(matrix):
    return matrix.toarray() if issparse(matrix) else matrix


def callbacks(case, monkeypatch):
    """What the generator hands to `Problem`."""
    with monkeypatch.context() as patch:
        patch.setattr(adaptal, "Problem", lambda f, x0, **given: given | {"objective": f})
        given = planted(case.seed).problem
    if not case.plain.m:
        given["constraints"] = lambda x: np.zeros(0)
        given["jacobian"] = lambda x: np.zeros((0, x.size))
    return given


def test_every_shape_start_and_style_occurs(cases):
    assert {(case.kind, case.shape) for case in cases} == set(EVERY_SHAPE)
    assert {case.start for case in cases} == {"random", "zero", "on bounds", "saddle", "J = 0"}
    assert {case.disguise.style for case in cases} == set(STYLES)
    assert {case.problem.maximize for case in cases} == {False, True}


def test_a_seed_fixes_the_problem_with_or_without_disguise(cases):
    for case in cases[:20]:
        assert np.array_equal(planted(case.seed).problem.x0, case.problem.x0)
        bare = planted(case.seed, disguise=False).problem
        assert np.allclose(case.disguise.plain_x(case.problem.x0), bare.x0, atol=1e-8)


def test_no_bound_is_lost_in_the_disguise(cases):
    for case in cases:
        for name in ("xl", "xu", "cl", "cu"):
            kept = np.abs(getattr(case.problem, name)) < 1e20
            assert np.array_equal(kept, np.isfinite(getattr(case.plain, name))), str(case)


def test_the_planted_answer_meets_the_kkt_conditions(cases, monkeypatch):
    for case in cases:
        assert (case.x is None) == (case.kind in ("infeasible", "unbounded"))
        if case.x is None:
            continue
        given, problem, how, x = callbacks(case, monkeypatch), case.problem, case.disguise, case.x
        gradient = given["gradient"](x) * (-1 if problem.maximize else 1)
        residual = gradient + case.y @ dense(given["jacobian"](x)) + case.z
        assert np.abs(residual * how.x_scale / how.f_scale).max() < 1e-7, str(case)
        values, scale = np.r_[given["constraints"](x), x], np.r_[how.c_scale, how.x_scale]
        below = (values - np.r_[problem.cl, problem.xl]) / scale
        above = (np.r_[problem.cu, problem.xu] - values) / scale
        multipliers = np.r_[case.y, case.z]
        assert min(below.min(), above.min()) > -1e-8, str(case)
        assert np.all(below[multipliers < 0] < 1e-8), str(case)
        assert np.all(above[multipliers > 0] < 1e-8), str(case)


def test_derivatives_agree_with_differences(cases, monkeypatch):
    rng = np.random.default_rng(0)
    for case in cases:
        given, how, n = callbacks(case, monkeypatch), case.disguise, case.plain.n
        x, step = how.x(rng.uniform(0.5, 1.5, n)), 1e-3 * how.x_scale * rng.uniform(-1, 1, n)
        scale = np.r_[how.f_scale, how.c_scale]
        weights = rng.normal(size=scale.size) / scale

        def first(x, given=given):
            return np.vstack([given["gradient"](x), dense(given["jacobian"](x))])

        ahead, behind = (
            np.r_[given["objective"](point), given["constraints"](point)]
            for point in (x + step, x - step)
        )
        slopes = (ahead - behind) / 2 / scale
        assert np.allclose(slopes, first(x) @ step / scale, rtol=1e-4, atol=3e-8), str(case)
        bends = weights @ (first(x + step) - first(x - step)) / 2 * how.x_scale
        exact = given["hessian"](x, weights[1:], weights[0]) @ step * how.x_scale
        assert np.allclose(bends, exact, rtol=1e-4, atol=3e-8), str(case)


def test_unbounded_problems_fall_along_a_feasible_ray(cases):
    for plain in (case.plain for case in cases if case.kind == "unbounded"):
        x, d = plain.ray
        for distance in (0, 1, 1e3, 1e6):
            assert plain.violation(x + distance * d) < 1e-8
            assert plain.objective(x + distance * d)[0] <= plain.objective(x)[0] - 0.99 * distance


def test_infeasible_problems_have_a_clear_margin(cases):
    """Tangent planes relax convex rows, so HiGHS bounds the least violation from below."""
    for case in (case for case in cases if case.kind == "infeasible"):
        plain = case.plain

        def excess(x, plain=plain):
            values, _, lower, upper = plain.limits(x)
            return values - np.clip(values, lower, upper)

        def squared(x, plain=plain):
            return excess(x) @ excess(x) / 2, excess(x) @ plain.limits(x)[1]

        x = minimize(squared, np.zeros(plain.n), jac=True, method="SLSQP", tol=1e-14).x
        values, normals, lower, upper = plain.limits(x)
        rooms = np.r_[upper - values, values - lower]
        cuts = np.c_[np.vstack([normals, -normals]), -np.ones(rooms.size)]
        bounds = [(-100, 100)] * plain.n + [(0, None)]
        near = rooms < 100
        least = linprog(np.eye(plain.n + 1)[-1], cuts[near], rooms[near], bounds=bounds)
        assert least.fun > 0.05, str(case)


@pytest.mark.parametrize("shape", [shape for kind, shape in EVERY_SHAPE if kind != "unbounded"])
def test_ipopt_agrees_without_the_disguise(cases, shape):
    seeds = [c.seed for c in cases if c.shape == shape and c.start not in c.plain.traps]
    truths = []
    for case in (planted(seed, disguise=False) for seed in seeds[:3]):
        result = adaptal.solve(case.problem, "ipopt", max_iter=60)
        truths.append(case.truth(result.status, result.x))
    # IPOPT gives up on some dependent rows and curved conflicts.
    assert True in truths and False not in truths


def test_only_the_planted_verdict_is_true(cases):
    for case in cases:
        x = case.problem.x0 if case.x is None else case.x
        expected = "optimal" if case.x is not None else case.kind
        for status in (Status.optimal, Status.infeasible, Status.unbounded):
            assert case.truth(status, x) is (status.name == expected), str(case)
        assert case.truth(Status.stalled, x) is None
        assert case.truth(Status.optimal, x * np.nan) is False
        for trap in case.plain.traps.values():
            assert case.truth(Status.optimal, case.disguise.x(trap)) is False, str(case)


def test_pairs_are_as_right_or_wrong_as_they_claim(cases):
    labels = set()
    for case in cases[:100]:
        how = case.disguise
        for right, pairs in ((True, case.right_pairs()), (False, case.wrong_pairs())):
            for label, x, y in pairs:
                error = case.plain.kkt_error(how.plain_x(x), y * how.c_scale / how.f_scale)
                assert error < 1e-7 if right else error > 5e-3, f"{case}: {label}"
                assert case.truth(Status.optimal, x) is right, f"{case}: {label}"
                labels.update(label.replace(",", "").split())
    assert labels >= {"start", "moved", "restored", "ray", "zero", "least-squares", "cancelling"}
