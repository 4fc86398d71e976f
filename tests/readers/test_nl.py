import gzip
import math
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import adaptal
from tests.readers.nl_files import RICH, as_binary, load, nl, objective_of

INF = math.inf
FORMS = {
    "text": RICH,
    "comments": RICH.replace("\n", "\t# née o99\r\n\r\n").encode("utf-8-sig"),
    "gzip": gzip.compress(RICH.encode()),
    "little-endian": as_binary(RICH, "<"),
    "big-endian": gzip.compress(as_binary(RICH, ">")),
    "short numbers": as_binary(RICH.replace("n7", "s7").replace("n9", "l9"), ">"),
    # RICH, as fg_write of the AMPL Solver Library (20190702) wrote it.
    "solver library": Path(__file__).with_name("rich-binary.nl").read_bytes(),
}


def differences(function, x, step=1e-6):
    steps = step * np.eye(len(x))
    return np.array([(function(x + h) - function(x - h)) / (2 * step) for h in steps]).T


def assert_derivatives_match(problem, x):
    x, y = np.array(x, float), np.arange(1.0, problem.m + 1)
    close = {"rel": 1e-5, "abs": 1e-6}
    assert problem.gradient(x) == pytest.approx(differences(problem.objective, x), **close)
    jacobian = differences(problem.constraints, x)
    assert problem.jacobian(x).toarray() == pytest.approx(jacobian, **close)
    hessian = differences(lambda x: 2 * problem.gradient(x) + problem.jacobian(x).T @ y, x)
    assert problem.hessian(x, y, 2).toarray() == pytest.approx(hessian, **close)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_model(tmp_path, form):
    problem = load(tmp_path, FORMS[form])
    assert problem.maximize
    assert problem.x0.tolist() == [0.25, 0, -0.5]
    assert (problem.xl.tolist(), problem.xu.tolist()) == ([-2, -3, -INF], [2, INF, INF])
    assert (problem.cl.tolist(), problem.cu.tolist()) == ([-1, -INF, 10], [6, 8, 10])
    for a, b, c in ([0.5, 2, 3], [1.5, -2, 0.7]):
        w = 2 * a + b * c
        rows = [math.sin(w) + 5 * c, a - b + 7, b + c + 9 if a < 1 else min(a, b)]
        assert problem.objective([a, b, c]) == pytest.approx(w**2 - 3 + 4 * c)
        assert problem.constraints([a, b, c]) == pytest.approx(rows)
        assert_derivatives_match(problem, [a, b, c])


UNARY = "tanh tan sqrt sinh sin log10 log exp cosh cos atanh - atan asinh asin - acos".split()  # noqa: SIM905
A, B = 0.7, -0.3
VALUES = {f"o{37 + i};v0": getattr(math, name)(A) for i, name in enumerate(UNARY) if name != "-"}
VALUES |= {
    "o52;o0;v0;n1": math.acosh(A + 1),
    "o48;v0;v1": math.atan2(A, B),
    "o3;v0;v1": A / B,
    "o4;v0;v1": math.fmod(A, B),
    "o5;v0;v1": A**B,
    "o5;v1;n3": B**3,
    "o5;n2;v1": 2**B,
    "o6;v0;v1": A - B,
    "o6;v1;v0": 0,
    "o11;3;v0;v1;n0": B,
    "o12;3;v0;v1;n0": A,
    "o13;v1": -1,
    "o14;v0": 1,
    "o15;v1": -B,
    "o16;v0": -A,
    "o55;v0;v1": -2,
    "o2;n2;n3": 6,
    "o79;v0": 1 / (1 + math.exp(-A)),
    "o79;v1": 1 / (1 + math.exp(-B)),
    "o80;v1;n1.85": -((-B) ** 1.85),
    "o80;v1;v0": -((-B) ** A),
    "o80;n-2;v0": -(2**A),
    "o70;1;v0": 1,
    "o35;o29;v1;n0;o39;v1;o2;v0;v1": A * B,
    "o35;o29;v0;n0;o35;o22;v1;n0;o43;o16;v1;o43;v1;o39;o16;v0": math.log(-B),
}


@pytest.mark.parametrize("expression", VALUES)
def test_an_operator_has_its_value_and_derivatives(tmp_path, expression):
    problem = load(tmp_path, objective_of(expression))
    assert problem.objective([A, B]) == pytest.approx(VALUES[expression])
    assert_derivatives_match(problem, [A, B])


@pytest.mark.parametrize(
    ("condition", "truth"),
    {
        "o22;v0;v1": [1, 0, 0],
        "o23;v0;v1": [1, 1, 0],
        "o24;v0;v1": [0, 1, 0],
        "o28;v0;v1": [0, 1, 1],
        "o29;v0;v1": [0, 0, 1],
        "o30;v0;v1": [1, 0, 1],
        "o34;o22;v0;v1": [0, 1, 1],
        "o20;o22;v0;v1;o24;v0;v1": [1, 1, 0],
        "o21;o23;v0;v1;o28;v0;v1": [0, 1, 0],
        "o70;3;n1;o23;v0;v1;o28;v0;v1": [0, 1, 0],
        "o71;3;n0;o22;v0;v1;o29;v0;v1": [1, 0, 1],
    }.items(),
)
def test_a_condition_below_at_and_above_equality(tmp_path, condition, truth):
    problem = load(tmp_path, objective_of(f"o35;{condition};n1;n0"))
    assert [problem.objective([x, 2]) for x in (1, 2, 3)] == truth


# The value, and the slope and the curvature by x₀, as rops2.c of the AMPL Solver Library has them.
@pytest.mark.parametrize(
    ("expression", "x", "expected"),
    [
        ("o5;n0;v0", [1.5, 0], [0, 0, 0]),
        ("o5;v1;v0", [1.5, 0], [0, 0, 0]),
        ("o5;v0;v1", [0, 0], [1, 0, 0]),
        ("o5;v0;v1", [0, 0.5], [0, INF, -INF]),
        ("o5;v0;v1", [0, 1], [0, 1, 0]),
        ("o5;v0;v1", [0, 1.5], [0, 0, INF]),
        ("o5;v0;v1", [0, 2], [0, 0, 2]),
        ("o5;v0;v1", [0, 2.5], [0, 0, 0]),
        ("o5;v0;n0", [0, 0], [1, 0, 0]),
        ("o5;v0;n1", [0, 0], [0, 1, 0]),
        ("o5;v0;n2.3", [0, 0], [0, 0, 0]),
        ("o5;v0;o16;n2", [-2, 0], [1 / 4, 1 / 4, 3 / 8]),
        ("o80;v0;v1", [0, 1], [0, 1, 0]),
        ("o80;v0;v1", [0, 2], [0, 0, 2]),
        ("o80;v0;n3", [0, 0], [0, 0, 0]),
        ("o79;v0", [0, 0], [0.5, 0.25, 0]),
        ("o79;v0", [-800, 0], [0, 0, 0]),
        ("o79;v0", [800, 0], [1, 0, 0]),
        ("o37;v0", [-800, 0], [-1, 0, 0]),
        ("o44;v0", [-800, 0], [0, 0, 0]),
        ("o15;v0", [0, 0], [0, 1, 0]),
        ("o6;v0;v1", [2, 2], [0, 1, 0]),
        ("o11;2;v0;v1", [2, 2], [2, 1, 0]),
        ("o11;2;v1;v0", [2, 2], [2, 0, 0]),
        ("o12;2;v0;v1", [2, 2], [2, 1, 0]),
        ("o12;2;v1;v0", [2, 2], [2, 0, 0]),
        ("o4;v1;v0", [2, -7], [-1, 3, 0]),
        ("o55;v1;v0", [2, -7], [-3, 0, 0]),
        ("o48;v0;v1", [0, -2], [math.pi, -0.5, 0]),
    ],
)
def test_edge_cases_are_those_of_the_solver_library(tmp_path, expression, x, expected):
    problem = load(tmp_path, objective_of(expression))
    found = problem.objective(x), problem.gradient(x)[0], problem.hessian(x, [])[0, 0]
    assert found == pytest.approx(expected)


def test_no_objective_or_several(tmp_path):
    assert load(tmp_path, nl("b;3;3", objectives=0)).objective([1, 2]) == 0
    two = nl("O0 0;n1;O1 1;o41;v0;b;3;3;G0 1;1 3;G1 1;1 5", objectives=2, entries=(0, 2))
    with pytest.warns(UserWarning, match="first of 2 objectives"):
        problem = load(tmp_path, two)
    assert (problem.objective([1, 2]), problem.maximize) == (7, False)


@pytest.mark.parametrize(
    ("sides", "bounds", "root", "expected"),
    [
        (1, "2 1", -2, 1),
        (1, "2 1", 2, 2),
        (2, "1 3", 5, 3),
        (2, "1 3", 2, 2),
        (3, "0 1 3", -2, 1),
        (3, "0 1 3", 2, 2),
        (3, "0 1 3", 5, 3),
        (3, "4 1", 5, 1),
        (3, "4 1", -5, 1),
        (3, "2 1", -2, 1),
        (0, "3", -2, -2),
    ],
)
def test_complementarity_projects_the_root_on_the_bounds(tmp_path, sides, bounds, root, expected):
    for pull in (-1, 1):
        body = f"C0;n{-root};O0 0;n0;r;5 {sides} 1;b;{bounds};J0 1;0 1;G0 1;0 {pull}"
        problem = load(tmp_path, nl(body, n=1, m=1, entries=(1, 1)))
        result = adaptal.solve(problem)
        assert result.success
        assert result.x[0] == pytest.approx(expected, abs=1e-4)
        assert_derivatives_match(problem, result.x + 0.3)


def test_deep_nesting_needs_no_stack(tmp_path):
    depth = 30_000
    problem = pickle.loads(pickle.dumps(load(tmp_path, objective_of("o41;" * depth + "v0"))))
    value, slope = 1.0, 1.0
    for _ in range(depth):
        value, slope = math.sin(value), slope * math.cos(value)
    assert problem.objective([1, 0]) == pytest.approx(value)
    assert problem.gradient([1, 0]) == pytest.approx([slope, 0])


def test_both_forms_are_read_with_numba_switched_off(tmp_path):
    text = objective_of("o0;o5;v0;n-2;o2;v1;n-1000")
    paths = [load(tmp_path, c, f"{k}.nl").name for k, c in enumerate((text, as_binary(text)))]
    code = f"import adaptal; print(*(adaptal.load(path).objective([2, 3]) for path in {paths}))"
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-W", "ignore", "-c", code], env=settings)
    assert printed.split() == [b"-2999.75"] * 2


def test_a_folder_lists_its_nl_files(tmp_path):
    assert load(tmp_path, FORMS["gzip"], "a.NL.gz").n == 3
    (tmp_path / "a.sol").touch()
    assert adaptal.problem_set(tmp_path) == [str(tmp_path / "a.NL.gz")]


def test_a_macmpec_problem_reaches_its_listed_objective(reference):
    result = adaptal.solve(adaptal.load(reference / "macmpec" / "gnash10.nl"))
    assert result.fun == pytest.approx(-230.823, rel=1e-4)
