"""Random files against CasADi, with shapes that are common, rare, large and shared."""

import casadi
import numpy as np
import pytest

import adaptal
from adaptal._terms import model as engine
from tests.examples import assert_same_functions
from tests.readers.nl_files import as_binary, load, nl

N = 4
FORMS = [
    ("o0;{};{}", lambda a, b: a + b),
    ("o1;{};{}", lambda a, b: a - b),
    ("o2;{};{}", lambda a, b: a * b),
    ("o3;{};o0;n2;o46;{}", lambda a, b: a / (2 + casadi.cos(b))),
    ("o54;3;{};n0.5;o16;{}", lambda a, b: a + 0.5 - b),
    ("o2;o41;{};o3;o5;o37;{};n3;n4", lambda a, b: casadi.sin(a) * casadi.tanh(b) ** 3 / 4),
    ("o5;o44;o49;{};o41;{}", lambda a, b: casadi.exp(casadi.atan(a) * casadi.sin(b))),
    ("o35;o22;v0;n0;{};{}", None),
]


def expression(shape, data, known, depth):
    """The same `shape` generator gives the same operators, with other leaves."""
    if not depth or shape.random() < 0.15:
        if shape.random() < 0.3:
            return f"n{(number := data.normal())!r}", casadi.SX(number)
        return f"v{(index := data.integers(len(known)))}", known[index]
    form, apply = FORMS[shape.integers(len(FORMS))]
    (first, a), (second, b) = (expression(shape, data, known, depth - 1) for _ in range(2))
    return form.format(first, second), apply(a, b) if apply else casadi.if_else(known[0] < 0, a, b)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_model(tmp_path, seed):
    random, x = np.random.default_rng(seed), casadi.SX.sym("x", N)
    known, parts, rows = x.elements(), [], []
    for k in range(defined := seed % 4 * 5):
        (text, value), other = expression(random, random, known, 2), random.integers(len(known))
        parts.append(f"V{N + k} 1 0;{other} 0.5;{text}")
        known.append(value + 0.5 * known[other])
    for k in range(m := 3 + seed % 3 * 40):
        shape = np.random.default_rng([seed, k % 2 if k < 70 else k])
        text, value = expression(shape, random, known, 2 + seed % 2 * 2)
        parts.append(f"C{k};{text}")
        rows.append(value)
    text, f = expression(random, random, known, 4)
    body = ";".join([*parts, "O0 0", text, "r", *["1 0"] * m, "b", *["3"] * N])
    content = nl(body, N, m, defined=defined)
    ours = load(tmp_path, as_binary(content) if seed % 2 else content)
    theirs = adaptal.Problem.from_casadi(x, f, np.zeros(N), constraints=rows, cu=0)
    assert_same_functions(ours, theirs, random)


def test_a_running_total_and_a_long_sum_need_few_formulas(tmp_path, monkeypatch):
    n, traced, trace = 3000, [], engine.trace
    monkeypatch.setattr(engine, "trace", lambda *given: traced.append(1) or trace(*given))
    totals = [f"V{n + k} 0 0;o0;{f'v{n + k - 1}' if k else 'n0'};o5;v{k};n2" for k in range(n)]
    row = f"C0;o43;o54;300;{';'.join(f'o44;v{k}' for k in range(300))};r;1 0"
    body = ";".join([*totals, row, f"O0 0;v{2 * n - 1};b", *["3"] * n])
    problem, x = load(tmp_path, nl(body, n, 1, defined=n)), np.linspace(0, 1, n)
    assert problem.gradient(x) == pytest.approx(2 * x)
    assert problem.constraints(x) == pytest.approx([np.log(np.exp(x[:300]).sum())])
    assert len(traced) < 10 and problem._functions._program.size < 200_000
