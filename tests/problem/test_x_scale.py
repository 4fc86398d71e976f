import importlib

import casadi
import numpy as np
import pytest
import scipy.optimize

import adaptal


def square(x):
    return x @ x


def from_casadi(**given):
    x = casadi.SX.sym("x", 2)
    return adaptal.Problem.from_casadi(x, casadi.sumsqr(x), [1, 2], **given)


def from_jax(**given):
    pytest.importorskip("jax")
    return adaptal.Problem.from_jax(square, [1, 2], **given)


def from_callbacks(**given):
    return adaptal.Problem(square, [1, 2], **given)


@pytest.mark.parametrize("build", [from_callbacks, from_casadi, from_jax])
def test_it_is_kept_at_full_length(build):
    assert build().x_scale is None
    assert build(x_scale=3).x_scale.tolist() == [3.0, 3.0]
    assert build(x_scale=[1e-9, 2]).x_scale.tolist() == [1e-9, 2.0]


@pytest.mark.parametrize(
    ("given", "error", "text"),
    [
        (0, ValueError, "x_scale is 0.0; it must be positive and finite"),
        ([1, -1], ValueError, r"x_scale\[1\] is -1.0"),
        ([np.inf, 1], ValueError, r"x_scale\[0\] is inf"),
        ([1, np.nan], ValueError, r"x_scale\[1\] is nan"),
        ([1, 2, 3], ValueError, r"x_scale has shape \(3,\), expected \(2,\) or a scalar"),
        ("jac", TypeError, "x_scale must hold real numbers"),
    ],
)
def test_bad_sizes_are_refused(given, error, text):
    with pytest.raises(error, match=text):
        from_callbacks(x_scale=given)
    with pytest.raises(error, match=text):
        adaptal.minimize(square, [1, 2], x_scale=given)


def test_minimize_passes_it_on(monkeypatch):
    seen = []

    def solve(problem, *arguments, **options):
        seen.append(problem.x_scale.tolist())
        return adaptal.solve(problem, *arguments, **options)

    monkeypatch.setattr(importlib.import_module("adaptal._scipy.minimize"), "solve", solve)
    adaptal.minimize(square, [1, 2], x_scale=2)
    adaptal.minimize(square, [1, 2], options={"x_scale": [2, 2]})
    scipy.optimize.minimize(square, [1, 2], method=adaptal.minimize, options={"x_scale": 2})
    assert seen == [[2.0, 2.0]] * 3
