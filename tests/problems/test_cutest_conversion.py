"""The converter, against S2MPJ's own evaluator, formulas and differences."""

import logging
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import adaptal
from adaptal._terms.functions import TermFunctions
from adaptal_problems.cutest import cache, conversion, kernels, source
from adaptal_problems.cutest.installation import library_file, problem_file


@pytest.fixture(autouse=True)
def no_cache(monkeypatch):
    monkeypatch.setattr(cache, "read", lambda *_: None)
    monkeypatch.setattr(cache, "write", lambda *_: None)


def as_shipped(name):
    """S2MPJ's object without the shortcuts that the loader takes in building it."""
    library = source._run(library_file(), {})
    return getattr(source._run(problem_file(name), {"s2mpjlib": library}), name)()


def away_from_start(problem):
    random = np.random.default_rng(7)
    x = problem.x0 + 0.05 * np.maximum(1, abs(problem.x0)) * random.uniform(-1, 1, problem.n)
    return np.clip(x, problem.xl, problem.xu), random.standard_normal(problem.m)


def assert_close(ours, theirs, tolerance=1e-9):
    assert np.isfinite(theirs).all()
    assert_allclose(np.ravel(ours), np.ravel(theirs), 0, tolerance * np.max(abs(theirs), initial=1))


def assert_matches_s2mpj(problem, name):
    original, (x, y) = as_shipped(name), away_from_start(problem)
    f, gradient = original.fgx(x)
    c, jacobian = original.cJx(x)
    assert_close(problem.objective(x), f)
    assert_close(problem.gradient(x), gradient)
    assert_close(problem.constraints(x), c)
    assert_close(problem.jacobian(x).toarray(), jacobian.toarray())
    assert_close(problem.hessian(x, y).toarray(), original.LgHxy(x, y)[2].toarray())


@pytest.mark.parametrize("limit", [0, 10**9], ids=["shared", "repeated"])
@pytest.mark.parametrize(
    "name",
    [
        "ALLINITC",  # internal variables and group functions
        "HS57",  # many elements with parameters, inside group functions
        "HS118",  # ranges
        "HS87",  # branches that no point reaches
        "HUBFIT",  # a group function that branches
        "LEAKNET",  # global constants and three-way branches
        "QPBAND",  # a quadratic term given as a matrix
    ],
)
def test_converted_problems_match_s2mpj(monkeypatch, name, limit):
    monkeypatch.setattr(conversion, "_FEW_USES", limit)
    problem = adaptal.load(f"cutest:{name}")
    assert isinstance(problem._functions, TermFunctions)
    assert_matches_s2mpj(problem, name)


@pytest.mark.parametrize(("x", "f"), [(0, 0), (150, 29 * 150), (250, 30 * 250), (50, 28 * 50)])
def test_every_branch_is_kept(x, f):
    problem = adaptal.load("cutest:HS87")
    assert problem.objective([0, x, 340, 340, 0, 0]) == pytest.approx(f)


def test_erf_keeps_its_slope_where_an_absolute_value_turns():
    problem = adaptal.load("cutest:HS68")
    assert isinstance(problem._functions, TermFunctions)
    assert problem.constraints([1, 0.7, 1, 1])[0] == pytest.approx(1 - 2 * norm.cdf(-0.7))
    assert problem.jacobian([1, 0, 1, 1])[0, 1] == pytest.approx(2 * norm.pdf(0))


def test_removable_singularities_give_the_true_derivatives():
    problem, original = adaptal.load("cutest:DALLASS"), as_shipped("DALLASS")
    assert isinstance(problem._functions, TermFunctions)
    for x in (np.clip(problem.x0, problem.xl, problem.xu), np.zeros(problem.n)):
        _, gradient, hessian = original.fgHx(x)
        assert_close(problem.gradient(x), gradient)
        # x0 is so near the end of an arcsine that the chain rule loses digits to cancellation.
        assert_close(problem.hessian(x, np.zeros(problem.m)).toarray(), hessian.toarray(), 1e-5)


def test_a_miscoded_derivative_is_replaced_by_the_exact_one(caplog):
    with caplog.at_level(logging.INFO, "adaptal.cutest"):
        problem = adaptal.load("cutest:HS70")
    assert "eY1 are wrong" in caplog.text
    x, _ = away_from_start(problem)
    original, steps = as_shipped("HS70"), 1e-6 * np.eye(4)
    differences = [
        (problem.gradient(x + step) - problem.gradient(x - step)) / 2e-6 for step in steps
    ]
    assert_close(problem.hessian(x, [0]).toarray(), np.array(differences), 1e-6)
    assert not np.allclose(original.fgHx(x)[2].toarray(), differences, rtol=1e-4)


def test_an_iterating_function_falls_back_with_a_warning(caplog):
    problem = adaptal.load("cutest:HS67")
    assert "HS67 runs on S2MPJ's own" in caplog.text
    assert_matches_s2mpj(problem, "HS67")


def test_a_wrong_translation_is_caught_and_falls_back(monkeypatch, caplog):
    monkeypatch.setitem(kernels._OPERATIONS, "sin", kernels._OPERATIONS["cos"])
    problem = adaptal.load("cutest:ALLINITC")
    assert "other values when traced" in caplog.text
    assert_matches_s2mpj(problem, "ALLINITC")


def test_a_wrong_assembly_is_caught_and_falls_back(monkeypatch, caplog):
    monkeypatch.setattr(conversion.Model, "add_linear", lambda *_: None)
    assert_matches_s2mpj(adaptal.load("cutest:HS71"), "HS71")
    assert "the assembled objective differs" in caplog.text


class Toy(SimpleNamespace):
    @staticmethod
    def root_or_square(self, nargout, v, element):
        import numpy as np

        return np.sqrt(v[0, 0]) if v[0, 0] > 1 else v[0, 0] ** 2

    @staticmethod
    def power(self, nargout, v, element):
        return v[0, 0] ** self.elpar[element][0]


def evaluated(function, parameters, x):
    """Value, slope and curvature of each member of a family of functions of one variable."""
    members = np.arange(len(parameters))
    family = conversion.Family(function, False, members, members[:, None], np.array(parameters))
    table = np.zeros((members.size, 3))
    for kernel in kernels.kernels_of(Toy(), family):
        rows = kernel.family.members
        table[rows] = np.hstack(kernel.evaluate(np.full((rows.size, 1), x), slice(None)))
    return table


def test_nan_does_not_leak_from_the_branch_not_taken():
    assert_allclose(evaluated("root_or_square", [[]], -3.0), [[9, -6, 2]])
    assert_allclose(evaluated("root_or_square", [[]], 4.0), [[2, 1 / 4, -1 / 32]])


def test_powers_with_a_parameter_as_exponent_are_smooth_at_zero():
    table = evaluated("power", [[0.0], [1.0], [2.0], [3.0]], 0.0)
    assert_allclose(table, [[1, 0, 0], [0, 1, 0], [0, 0, 2], [0, 0, 0]])
