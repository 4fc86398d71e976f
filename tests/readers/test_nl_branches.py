"""Conditions and extremes of any size: right whatever is not taken, and never one deep formula."""

import casadi
import numpy as np
import pytest

from adaptal._terms import model as engine
from tests.readers.nl_files import load, nl, objective_of

X, AT = casadi.SX.sym("x", 3), [0.4, -0.7, 0.0]
SMOOTH = [
    ("o0;{};{}", lambda a, b: a + b),
    ("o1;o2;n0.5;{};o3;{};n3", lambda a, b: 0.5 * a - b / 3),
    ("o2;o41;{};o49;{}", lambda a, b: casadi.sin(a) * casadi.atan(b)),
]
LEAVES = [("v0", X[0]), ("v1", X[1]), ("v2", X[2]), ("n1.5", casadi.SX(1.5)), ("v3", X[0] * X[1])]


def expression(random, depth):
    """Its text, and a formula of only the branches taken at AT. The others are not finite."""
    if depth <= 0:
        return LEAVES[random.integers(len(LEAVES))]
    (first, a), (second, b) = (expression(random, depth - random.integers(1, 3)) for _ in range(2))
    if random.random() < 0.6:
        form, apply = SMOOTH[random.integers(len(SMOOTH))]
        return form.format(first, second), apply(a, b)
    limit = random.normal()
    holds = float(casadi.Function("b", [X], [b])(AT)) < limit
    undefined = random.choice([f"o39;o1;n-2;o46;{first}", f"o3;{second};v2"])
    branches = (first, undefined) if holds else (undefined, first)
    # The root in the condition has an infinite slope.
    return f"o35;o22;o0;o39;v2;{second};n{limit!r};{';'.join(branches)}", a


@pytest.mark.parametrize("seed", range(12))
def test_only_the_branch_taken_counts(tmp_path, seed):
    text, f = expression(np.random.default_rng(seed), 2 + seed // 2)
    problem = load(tmp_path, nl(f"V3 0 0;o2;v0;v1;O0 0;{text};b;3;3;3", 3, defined=1))
    value, *derivatives = casadi.Function("f", [X], [f, *casadi.hessian(f, X)])(AT)
    assert problem.objective(AT) == pytest.approx(float(value))
    assert problem.hessian(AT, []).toarray() == pytest.approx(derivatives[0].full(), abs=1e-12)
    assert problem.gradient(AT) == pytest.approx(derivatives[1].full().ravel(), abs=1e-12)


def test_a_table_of_many_pieces_needs_few_and_short_formulas(tmp_path, monkeypatch):
    traced, trace = [], engine.trace
    monkeypatch.setattr(engine, "trace", lambda *a: traced.append(trace(*a)) or traced[-1])
    pieces = "".join(f"o35;o22;v0;n{k};o2;v1;o39;o1;n{k};v0;" for k in range(2000))
    problem = load(tmp_path, objective_of(pieces + "n7"))
    assert sum(len(term.value.code) for term, _ in traced) < 200
    assert problem.objective([2500, 3]) == 7 and problem.objective([1233.75, 3]) == 1.5
    assert problem.gradient([1233.75, 3]) == pytest.approx([-3, 0.5])


@pytest.mark.parametrize(("code", "sign"), [(11, -1), (12, 1)])
def test_the_first_of_many_operands_that_attains_the_extreme_has_the_slope(tmp_path, code, sign):
    n = 600
    operands = ";".join(f"v{k}" for k in range(n))
    problem = load(tmp_path, nl(f"O0 0;o{code};{n};{operands};b" + ";3" * n, n))
    for first in (0, 1, 8, 9, 300, n - 2):
        x = sign * (np.cos(np.arange(n)) - 5)
        x[[first, first + 1, n - 1]] = sign * -2
        assert problem.objective(x) == sign * -2
        assert problem.gradient(x).tolist() == np.eye(n)[first].tolist()
    assert problem.hessian(x, []).nnz == 0


@pytest.mark.parametrize(("code", "function"), [(70, all), (71, any)])
def test_many_conditions_at_once(tmp_path, code, function):
    tests = ";".join(f"o22;v0;n{k}" for k in range(100))
    problem = load(tmp_path, objective_of(f"o{code};100;{tests}"))
    for x in (-1, 0.5, 98.5, 100):
        assert problem.objective([x, 0]) == function(x < k for k in range(100))
