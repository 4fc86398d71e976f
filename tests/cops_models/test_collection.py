import csv
import io
import pickle
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import adaptal
import cops_models
from adaptal._catalog.specs import draw
from adaptal._core.names import split_parameters

SMALL = dict(zip(cops_models.names(), adaptal.problem_set("cops-small"), strict=True))
loaded = cache(adaptal.load)


def test_listing_imports_no_model():
    code = "import sys, cops_models; cops_models.SETS['cops'](); print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not imported & {"casadi", "numba", "matplotlib", "cops_models.chain"}


def test_every_model_file_is_listed():
    files = Path(cops_models.__file__).parent.glob("[!_]*.py")
    assert adaptal.problem_set("cops") == sorted(f"cops:{file.stem}" for file in files)
    assert len(SMALL) == 22


def test_the_papers_set_lacks_the_five_that_it_could_not_run():
    left_out = {f"cops:{name}" for name in ("chain", "dirichlet", "henon", "lane_emden", "robot")}
    kept = [spec for spec in adaptal.problem_set("cops") if spec not in left_out]
    assert adaptal.problem_set("cops-paper") == kept


def test_defaults_are_the_first_sizes_listed(reference):
    with (reference / "cops.csv").open(encoding="utf-8") as file:
        first = {row["model"]: row for row in reversed(list(csv.DictReader(file)))}
    assert sorted(first) == cops_models.names()
    for name, row in first.items():
        assert loaded(SMALL[name]).maximize == (row["sense"] == "max")
        declared = cops_models._module(name).PARAMETERS
        for key, value in (size.split("=") for size in row["size_parameters"].split(";")):
            assert declared[key].default == (None if key == "mesh" else int(value))


@pytest.mark.parametrize("name", SMALL)
def test_derivatives_match_central_differences(name):
    problem, random, h = loaded(SMALL[name]), np.random.default_rng(0), 1e-6
    scale = np.maximum(abs(problem.x0), 0.1)
    x = problem.x0 + 1e-3 * scale * random.random(problem.n)
    d, y = scale * random.normal(size=problem.n), random.normal(size=problem.m)

    def lagrangian_gradient(x):
        return 0.5 * problem.gradient(x) + problem.jacobian(x).T @ y

    for function, exact in (
        (problem.objective, problem.gradient(x) @ d),
        (problem.constraints, problem.jacobian(x) @ d),
        (lagrangian_gradient, problem.hessian(x, y, 0.5) @ d),
    ):
        estimate = (function(x + h * d) - function(x - h * d)) / (2 * h)
        assert_allclose(exact, estimate, atol=1e-5 * np.max(abs(estimate), initial=1e-3))


@pytest.mark.parametrize("name", SMALL)
def test_a_model_survives_pickling(name):
    problem = loaded(SMALL[name])
    copy = pickle.loads(pickle.dumps(problem))
    assert copy.objective(copy.x0) == problem.objective(problem.x0)
    assert_allclose(copy.constraints(copy.x0), problem.constraints(problem.x0))


@pytest.mark.parametrize("name", SMALL)
def test_the_least_size_builds_and_one_less_is_refused(name):
    declared = cops_models._module(name).PARAMETERS
    least = {key: declared[key].least for key in split_parameters(SMALL[name])[1]}
    problem = cops_models.load(name, **{key: str(size) for key, size in least.items()})
    assert np.isfinite([problem.objective(problem.x0), *problem.constraints(problem.x0)]).all()
    for key, size in least.items():
        with pytest.raises(ValueError, match=f"{name}: {key} must .* at least {size}"):
            adaptal.load(f"cops:{name}?{key}={size - 1}")


@pytest.mark.parametrize("name", SMALL)
def test_every_model_draws(name):
    figure = Figure(layout="constrained", dpi=30)
    draw(figure, loaded(SMALL[name]).x0, SMALL[name])
    figure.savefig(io.BytesIO(), format="raw")
    assert any(axes.has_data() for axes in figure.axes)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("cops:roket", "Did you mean 'rocket'"),
        ("cops:_model", "unknown COPS model"),
        ("cops:chain?n=5", "unknown chain parameter 'n'.*nh"),
        ("cops:chain?mesh=a", "unknown chain parameter 'mesh'"),
        *((f"cops:chain?nh={nh}", "nh must be a whole number") for nh in ("2.5", "-3", "x", "²")),
        (f"cops:chain?nh={10**30}", "nh must be at most"),
        (f"{SMALL['tetra']}&mesh=a", "has no effect when mesh is given"),
    ],
)
def test_bad_specs_are_refused_by_name(spec, message):
    with pytest.raises(ValueError, match=message):
        adaptal.load(spec)


def test_case_does_not_matter():
    assert adaptal.load("COPS:Chain?nh=4").n == 10
