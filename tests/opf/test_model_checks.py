import numpy as np
import pytest
from numpy.testing import assert_allclose

from adaptal.opf import CaseError, CaseWarning
from adaptal.opf import columns as c
from adaptal.opf._model import FORMS, build
from tests.opf.model_cases import odd_case, solve, two_buses


@pytest.mark.parametrize(
    ("table", "place", "value", "message"),
    [
        ("gen", (1, c.PMIN), 201, "generator 2 at bus 2: .*PMIN = 201 and PMAX = 200"),
        ("gen", (6, c.QMAX), -61, "generator 7 at bus 90: .*QMIN"),
        ("gen", (0, c.PC1), 300, "generator 1 .*PC1 < PC2"),
        ("gen", (0, [c.QC1MAX, c.QC2MAX]), -95, "generator 1 .*encloses nothing"),
        ("gen", (5, c.PMIN), -np.inf, "generator 6 .*finite limits"),
        ("gen", (slice(None), c.GEN_STATUS), 0, "no generator in service"),
        ("bus", (1, c.VMIN), 1.2, "bus 300: .*VMIN"),
        ("bus", (1, [c.VMIN, c.VMAX]), 0, "bus 300: VMAX must be positive"),
        ("bus", (1, c.PD), np.nan, "PD is nan"),
        ("branch", (6, c.BR_STATUS), 1, "branch 7 from bus 7 to 2: the impedance is zero"),
        ("branch", (0, c.RATE_A), -5, "branch 1 .*RATE_A is negative"),
        ("branch", (4, c.ANGMIN), 5, "branch 5 .*ANGMIN"),
        ("gencost", (1, c.COST + 3), 2000, "generator 2 .*not convex"),
        ("dcline", (2, c.DC_QMINT), 7, "DC line 3 from bus 90 to 7: .*DC_QMINT"),
        ("dcline", (0, c.DC_LOSS1), 1, "DC line 1 .*DC_LOSS1"),
    ],
)
def test_unusable_data_are_refused_by_name(table, place, value, message):
    case = odd_case()
    getattr(case, table)[place] = value
    with pytest.raises(CaseError, match=message):
        build(case, dc_lines=True)


def test_a_case_needs_costs_and_a_form_needs_a_known_name():
    case = two_buses()
    with pytest.raises(ValueError, match="Did you mean 'cartesian'"):
        build(case, "cartesain")
    case.gencost = None
    with pytest.raises(CaseError, match="no gencost"):
        build(case)


def test_the_dc_form_needs_reactances_but_no_reactive_limits():
    case = two_buses()
    case.gen[0, c.QMIN] = 500
    assert build(case, "dc").problem.n == 4
    case.branch[0, [c.BR_R, c.BR_X]] = 0.1, 0
    with pytest.raises(CaseError, match="nonzero BR_X"):
        build(case, "dc")


def test_unused_data_give_warnings():
    case = odd_case()
    case.extra |= {"reserves": {"req": 10.0}, "A": np.ones((1, 3)), "N": np.empty((0, 0))}
    case.extra["bus_name"] = ["harmless"] * 7
    case.gen[5, c.QMAX] = 3
    with pytest.warns(CaseWarning) as caught:
        build(case)
    expected = "no power factor", "DC line 1 from bus 41 to 91 (and 1 more)", "mpc.A", "reserves"
    for warning, words in zip(caught, expected, strict=True):
        assert words in str(warning.message)


@pytest.mark.parametrize("form", FORMS)
def test_an_island_without_a_reference_gets_one(form):
    case = odd_case()
    declared, point = solve(case, form, dc_lines=True)
    case.bus[6, c.BUS_TYPE] = c.PV
    model = build(case, form, dc_lines=True)
    assert_allclose(model.solved_case(*point).bus, declared.solved_case(*point).bus)


def test_a_dead_bus_is_left_out_but_a_stranded_load_is_not():
    case = two_buses()
    case.bus = np.vstack([case.bus, [3, c.PQ, 0, 0, 0, 20, 1, 1, 0, 230, 1, 1.1, 0.9]])
    with pytest.warns(CaseWarning, match="bus 3: left out"):
        assert build(case).problem.n == build(two_buses()).problem.n
    case.bus[2, c.PD] = 500
    model = build(case)
    worst = model.limits(model.problem.x0, np.zeros(model.problem.m), np.zeros(model.problem.n))[0]
    assert (worst.kind, worst.label, worst.violation) == ("P shortfall", "bus 3", 500)


def test_points_on_one_line_are_a_linear_cost():
    case = two_buses()
    case.gencost = np.array(
        [[1, 0, 0, 3, 0, 5, 50, 505, 100, 1005], [1, 0, 0, 3, 0, 7, 1, 7, 2, 7]]
    )
    problem = build(case, "dc").problem
    assert problem.objective([0, 0, 1.5, 0.3]) == pytest.approx(1505 + 7)


@pytest.mark.parametrize("form", FORMS)
def test_the_start_drives_no_current_through_a_stiff_transformer(form):
    case = two_buses()
    case.bus[:, [c.VMAX, c.VMIN, c.VA]] = [1.1, 0.9, 30], [1.1, 0.9, 170]
    case.branch[0, [c.BR_X, c.TAP, c.SHIFT]] = 1e-4, 1.08, 25
    model = build(case, form)
    start = model.solved_case(model.problem.x0, np.zeros(model.problem.m), 0 * model.problem.x0)
    assert_allclose(start.bus[:, c.VA], [30, 5])
    assert np.abs(start.branch[0, c.PF : c.QT + 1]).max() < 50
