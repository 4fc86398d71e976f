"""Loading by name: published answers, refusals and the named sets."""

import csv
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import adaptal
from adaptal_problems import cutest


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)


def test_hs71_is_the_published_problem():
    problem = adaptal.load("cutest:hs71")
    a, b, c, d = x = np.array([1.5, 4.0, 3.0, 2.0])
    assert_array_equal(problem.x0, [1, 5, 5, 1])
    assert_array_equal([problem.xl, problem.xu], [[1] * 4, [5] * 4])
    assert_array_equal([problem.cl, problem.cu], [[0, 0], [0, np.inf]])
    assert problem.objective(x) == pytest.approx(a * d * (a + b + c) + c)
    assert_allclose(problem.constraints(x), [x @ x - 40, x.prod() - 25])
    assert_allclose(problem.gradient(x), [d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)])
    assert_allclose(problem.jacobian(x).toarray(), [2 * x, x.prod() / x])
    s = 2 * a + b + c
    of_objective = np.array([[2 * d, d, d, s], [d, 0, 0, a], [d, 0, 0, a], [s, a, a, 0]])
    of_product = x.prod() / np.outer(x, x) * (1 - np.eye(4))
    expected = 0.5 * of_objective + 3 * 2 * np.eye(4) - 2 * of_product
    assert_allclose(problem.hessian(x, [3, -2], 0.5).toarray(), expected)


def test_an_unconstrained_problem_loads():
    problem = adaptal.load("cutest:ROSENBR")
    assert problem.m == 0
    assert problem.objective(problem.x0) == pytest.approx(24.2)
    assert_allclose(problem.hessian([1, 1], []).toarray(), [[802, -400], [-400, 200]])


@pytest.mark.parametrize("name", ["BOOTH", "HS8"])
def test_feasibility_problems_have_objective_zero(name):
    problem = adaptal.load(f"cutest:{name}")
    assert problem.objective([0.3, 0.7]) == 0
    assert not problem.gradient([0.3, 0.7]).any()


def test_arguments_set_the_size_and_derivatives_stay_sparse():
    problem = adaptal.load("cutest:CAMSHAPE?args=100")
    assert (problem.n, problem.m) == (100, 203)
    assert problem.jacobian(problem.x0).nnz <= 3 * problem.m
    assert adaptal.load("cutest:TRAINF?args=1.5,2,51").n == 208


@pytest.mark.parametrize("name", ["HS71", "HS67"])
def test_problems_survive_pickling(name):
    problem = adaptal.load(f"cutest:{name}")
    copy = pickle.loads(pickle.dumps(problem))
    assert_array_equal(copy.constraints(problem.x0), problem.constraints(problem.x0))


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("CAMSHAP", "'CAMSHAP'. Did you mean 'CAMSHAPE'"),
        ("CAMSHAPE?arg=10", "'arg'. Did you mean 'args'"),
        ("HS71?args=3", "HS71 takes no arguments"),
        ("CAMSHAPE?args=10,20", r"too many.*N \(default 10\)"),
        ("CAMSHAPE?args=0", "N of CAMSHAPE must be a whole number of at least 1"),
        ("CAMSHAPE?args=1e15", "N of CAMSHAPE must be below 1e.08"),
        ("CAMSHAPE?args=2.5", "whole number.*'2.5'"),
        ("CAMSHAPE?args=many", "whole number.*'many'"),
        ("TRAINF?args=nan", "TIME of TRAINF must be a finite number"),
        ("CAMSHAPE?args=1", r"cannot build CAMSHAPE\?args=1"),
    ],
)
def test_bad_specs_are_refused_by_name(spec, message):
    with pytest.raises(ValueError, match=message):
        adaptal.load(f"cutest:{spec}")


def test_names_cover_the_sets_and_omit_files_that_cannot_run():
    names = set(cutest.names())
    listed = {spec for specs in cutest.SETS.values() for spec in specs()}
    assert {spec.removeprefix("cutest:").partition("?")[0] for spec in listed} < names
    assert "LEVYM" not in names


def test_a_missing_optiprofiler_says_what_to_install():
    result = python(
        "import sys; sys.modules['optiprofiler'] = None\n"
        "from adaptal_problems import cutest; print('imported'); cutest.load('HS71')"
    )
    assert result.stdout == "imported\n"
    assert "ImportError" in result.stderr
    assert 'pip install ".[cutest]"' in result.stderr


def test_listing_imports_nothing_heavy():
    result = python(
        "import sys; from adaptal_problems import cutest; cutest.SETS['hs'](); cutest.names()\n"
        "print(*{'optiprofiler', 'casadi', 'numba', 'scipy'} & set(sys.modules))"
    )
    assert (result.returncode, result.stdout) == (0, "\n")


@pytest.mark.parametrize(
    ("name", "member", "outsider"),
    [
        ("hs", "HS119", "HS38"),
        ("hs", "HS67", "HS25NE"),
        ("cutest-small", "HS67", "ROSENBR"),
        ("cutest-feasibility", "BOOTH", "HS71"),
        ("cutest-inequality", "HS21", "HS71"),
        ("cutest-large", "UBH5?args=500", "HS71"),
        ("cutest-paper", "BOOTH", "YAO?args=2000"),
        ("cutest-lancelot", "YAO?args=2000", "YAO"),
    ],
)
def test_set_membership(name, member, outsider):
    specs = adaptal.problem_set(name)
    assert f"cutest:{member}" in specs
    assert f"cutest:{outsider}" not in specs


def test_the_papers_sets_hold_the_sizes_that_their_table_states():
    small, large = map(adaptal.problem_set, ("cutest-paper", "cutest-lancelot"))
    assert set(small) < set(large) and (len(small), len(large)) == (354, 519)
    for spec, size in {"ALJAZZAF?args=1000,500": (1000, 1), "YAO?args=2000": (2002, 2000)}.items():
        problem = adaptal.load(f"cutest:{spec}")
        assert (problem.n, problem.m) == size and f"cutest:{spec}" in large
        assert (f"cutest:{spec}" in small) == (max(size) <= 1000)


@pytest.mark.parametrize(
    ("name", "file", "spec"),
    [
        ("cutest-optimization", "cutest.csv", "cutest:{name}"),
        ("cutest-medium", "cutest-medium.csv", "cutest:{name}?args={argument}"),
    ],
)
def test_sets_equal_the_reference_lists(reference, name, file, spec):
    with (reference / file).open() as table:
        expected = [spec.format(**row) for row in csv.DictReader(table)]
    assert sorted(adaptal.problem_set(name)) == sorted(expected)
