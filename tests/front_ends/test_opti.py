"""`solve_opti` against Opti's own IPOPT."""

import pickle

import casadi
import numpy as np
import pytest

import adaptal
from adaptal._front_ends import opti as front_end

QUIET = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-10}}


def model():
    opti = casadi.Opti()
    x, m, p, unused = opti.variable(3), opti.variable(2, 2), opti.parameter(2), opti.parameter()
    opti.minimize(casadi.sumsqr(x - 2) + casadi.sumsqr(m - np.arange(4).reshape(2, 2)) * p[1])
    rows = [
        x[0] <= p[0],
        -2 * x[1] >= -1,
        opti.bounded(-5, x[1], 5),
        m[0, 1] == p[0] / 2,
        x[2] ** 2 + m[1, 1] ** 2 <= 4 * p[1],
        x[2] + m[0, 0] == 3,
    ]
    opti.subject_to(rows)
    opti.set_value(p, [1, 2]), opti.set_value(unused, 7), opti.set_initial(x, [0, 0, 1])
    opti.solver("ipopt", QUIET)
    return opti, [x, m, x[0] * unused + p[0], opti.f, opti.lam_g, *map(opti.dual, rows)], p


def assert_same(opti, expressions):
    ours, theirs = adaptal.solve_opti(opti, tol=1e-9), opti.solve()
    for expression in expressions:
        found, expected = ours.value(expression), theirs.value(expression)
        assert type(found) is type(expected) and np.shape(found) == np.shape(expected)
        assert found == pytest.approx(expected, abs=1e-5)
    return ours


def test_values_and_duals_follow_parameters_and_new_constraints(monkeypatch):
    built, statement = [], front_end._Statement
    monkeypatch.setattr(
        front_end, "_Statement", lambda *a, **k: built.append(1) or statement(*a, **k)
    )
    opti, expressions, p = model()
    assert_same(opti, expressions)
    opti.set_value(p, [3, 1.5])
    assert_same(opti, expressions)
    assert len(built) == 1 and front_end._BUILT[opti].at(np.ones(2)).m == 2
    opti.subject_to(expressions[0][0] * expressions[0][2] >= 4)
    assert_same(opti, expressions[:4])
    opti.minimize(2 * opti.f)
    assert_same(opti, [*expressions[:3], opti.f])
    assert len(built) == 3


def test_initial_values_and_duals_make_a_warm_start():
    opti, _, _ = model()
    cold = adaptal.solve_opti(opti)
    opti.set_initial(cold.value_variables())
    opti.set_initial(opti.lam_g, cold.value(opti.lam_g))
    assert adaptal.solve_opti(opti).stats()["iter_count"] <= 2 < cold.nit
    assert pickle.loads(pickle.dumps(cold)).fun == cold.fun


def test_scaled_variables_a_callback_function_and_no_constraints():
    opti = casadi.Opti()
    x = opti.variable()
    opti.set_linear_scale(x, 1e3, 5)
    opti.set_initial(x, 1500)
    table = casadi.interpolant("table", "bspline", [np.arange(5.0)], (np.arange(5.0) - 2) ** 2)
    opti.minimize(table(x / 1e3))
    assert adaptal.solve_opti(opti).value(x) == pytest.approx(2000, rel=1e-5)


def test_bounds_that_cross_are_a_verdict_and_a_missing_value_an_error():
    opti = casadi.Opti()
    x, p = opti.variable(), opti.parameter()
    opti.subject_to([x >= 1, x <= p])
    with pytest.raises(ValueError, match="set_value"):
        adaptal.solve_opti(opti)
    opti.set_value(p, 0)
    with pytest.warns(UserWarning, match="found no solution"):
        assert adaptal.solve_opti(opti).status == adaptal.Status.infeasible
