"""The certificate against the manual's formulas."""

import casadi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adaptal
from adaptal._forms.gate import Gate
from adaptal._verdict import certificate
from adaptal._verdict.curvature_terms import curvature_terms
from scripts.planted import planted
from tests.examples import random_nonconvex, symbolic
from tests.verdict.formulas import by_the_manual


@given(st.integers(0, 10**6))
def test_the_code_has_the_manuals_formulas(seed):
    random = np.random.default_rng(seed)
    case = planted(seed, steep=seed % 2 == 1)
    problem, plain = case.problem, case.plain
    x = np.clip(case.disguise.x(random.normal(size=plain.n)), problem.xl, problem.xu)
    y = case.disguise.y(random.normal(size=plain.m))
    gate = Gate(problem)
    point = gate.completed(x)
    found = (
        certificate.feasibility(gate, point),
        certificate.optimality(gate, point, y, curvature_terms(gate, point, y)),
    )
    assert found == pytest.approx(by_the_manual(problem, x, y), rel=1e-6)


@given(st.integers(0, 10**6), st.integers(-12, 0), st.integers(-6, 9))
def test_no_start_lets_a_point_pass_that_the_certificate_refuses(seed, error, distance):
    problem, random = random_nonconvex(seed % 20), np.random.default_rng(seed)
    result = adaptal.solve(problem)
    x = np.clip(result.x + 10.0**error * random.normal(size=problem.n), problem.xl, problem.xu)
    least = max(by_the_manual(problem, x, result.y))
    problem.x0 = x + 10.0**distance * random.normal(size=problem.n)
    assert max(adaptal.judge(problem, x, result.y)) >= 0.999 * least - 1e-14


@pytest.mark.parametrize("x0", [11, 60, 700, -300])
@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_a_steep_start_excuses_nothing_in_any_units(x0, unit):
    problem = symbolic(1, lambda t: unit * casadi.cosh(t - 1), [x0])
    assert adaptal.judge(problem, [10]).stationarity > 1e-5
    assert max(adaptal.judge(problem, [1])) <= 1e-6


@pytest.mark.parametrize("unit", [1e-7, 1, 1e7])
def test_an_inactive_row_or_a_wrong_sign_balances_nothing(unit):
    def error(x, y, **limits):
        gate = Gate(symbolic(1, lambda x: x, [x], lambda x: unit * x, **limits))
        return certificate.optimality(gate, gate.completed(np.array([x])), np.array([y]))

    assert error(0.0, -1 / unit, cl=0) < 1e-12
    assert error(0.0, -1 / unit, cu=0) > 0.1
    assert error(0.0, -1 / unit, cl=-5 * max(1, unit)) > 0.1


@pytest.mark.parametrize("size", [1e4, 1e8, 1e15])
def test_huge_multipliers_on_a_repeated_row_excuse_nothing(size):
    def rows(x):
        return [x[0] + x[1], x[0] + x[1]]

    gate = Gate(symbolic(2, casadi.sumsqr, [4, -2], rows, cl=2, cu=2))
    point, y = gate.completed(np.array([4.0, -2.0])), np.array([size, -size])
    assert certificate.optimality(gate, point, y, curvature_terms(gate, point, y)) > 0.1


def test_a_far_origin_does_not_make_minutes_negligible():
    gate = Gate(symbolic(1, lambda t: t, [0], lambda t: t, cl=1.7e9))
    assert certificate.feasibility(gate, gate.completed(np.array([1.7e9 - 60]))) > 1e-5
