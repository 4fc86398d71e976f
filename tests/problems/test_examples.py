"""The papers' examples are the problems that the papers print."""

import numpy as np
import pytest

import adaptal


def test_the_hidden_polytope_against_its_formulas():
    problem = adaptal.load("example:hidden-polytope?n=6&box=8&odd=-5&even=2")
    assert problem.x0.tolist() == [-5, 2] * 3 and (problem.xu == 8).all() and problem.m == 3
    x = np.random.default_rng(0).uniform(-8, 8, 6)
    pairs = x.reshape(3, 2)
    costs = [4 * u * u + 2 * u * v + 2 * v * v - 22 * u - 2 * v for u, v in pairs]
    assert problem.objective(x) == pytest.approx(sum(costs))
    rows = [((v - u * u) ** 2 + 1) * (u - v - 18) for u, v in pairs]
    assert problem.constraints(x) == pytest.approx(rows)


def test_the_published_solution_of_the_polytope():
    problem = adaptal.load("example:hidden-polytope")
    x = np.tile([8.25, -9.75], 500)
    assert problem.objective(x) == 139.5 * 500 and not problem.constraints(x).any()


def test_the_counterexamples_at_their_solutions():
    scaled_row = adaptal.load("example:large-multiplier?alpha=0.25")
    assert adaptal.judge(scaled_row, [0], [4]) == pytest.approx((0, 0), abs=1e-15)
    cubic = adaptal.load("example:CUBIC?box=7")
    assert adaptal.judge(cubic, [-7], [0]) == pytest.approx((0, 0), abs=1e-15)
    assert cubic.constraints([2]) == [8]


def test_the_sets_load():
    assert [adaptal.load(spec).n for spec in adaptal.problem_set("examples")] == [1000, 1, 1, 1000]
    assert len(set(adaptal.problem_set("hidden-polytope"))) == 20


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("polytope", "Did you mean 'hidden-polytope'"),
        ("hidden-polytope?n=3", "even whole number"),
        ("hidden-polytope?n=0", "even whole number"),
        ("hidden-polytope?n=2.5", "even whole number"),
        ("hidden-polytope?box=-1", "box must be positive"),
        ("hidden-polytope?odd=nan", "odd must be a number"),
        ("cubic?alpha=1", "unknown parameter of cubic"),
        ("large-multiplier?alpha=0", "alpha must be positive"),
        ("large-multiplier?alpha=small", "alpha must be a number"),
    ],
)
def test_a_bad_spec_names_its_fault(spec, message):
    with pytest.raises(ValueError, match=message):
        adaptal.load(f"example:{spec}")
