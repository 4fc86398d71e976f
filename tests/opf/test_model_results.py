import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

import adaptal
from adaptal.opf import columns as c
from adaptal.opf import read_case
from adaptal.opf._model import FORMS, build
from tests.opf.model_cases import CASES, odd_case, solve, two_buses

EXACT_FORMS = ("polar", "cartesian", "dc")


def rows_of(path):
    return {row["case"]: row for row in csv.DictReader(path.read_text().splitlines())}


@pytest.mark.parametrize("form", ["polar", "cartesian"])
@pytest.mark.parametrize(("name", "expected"), rows_of(CASES / "expected.csv").items())
def test_two_bus_cases_give_matpowers_cost_and_dispatch(name, expected, form):
    model, point = solve(read_case(CASES / f"{name}.m"), form)
    assert model.problem.objective(point[0]) == pytest.approx(float(expected["ac_cost"]), 1e-6)
    dispatch = [float(power) for power in expected["dispatch_mw"].split()]
    assert_allclose(model.solved_case(*point).gen[:, c.PG], dispatch, atol=1e-3)


@pytest.mark.parametrize("form", EXACT_FORMS)
@pytest.mark.parametrize("name", ["case14", "case24_ieee_rts", "case30", "case39", "case57"])
def test_costs_and_prices_are_matpowers(reference, name, form):
    expected = rows_of(reference / "matpower.csv")[name]
    model, point = solve(read_case(name), form)
    cost = float(expected["dc_cost" if form == "dc" else "ac_cost"])
    assert model.problem.objective(point[0]) == pytest.approx(cost, 1e-6)
    if form != "dc":
        prices = model.solved_case(*point).bus[:, c.LAM_P]
        extremes = float(expected["min_price"]), float(expected["max_price"])
        assert_allclose((prices.min(), prices.max()), extremes, 1e-4)


@pytest.mark.parametrize("form", EXACT_FORMS)
def test_prices_are_the_slopes_of_the_optimal_cost(form):
    model, point = solve(odd_case(), form, dc_lines=True)
    solved = model.solved_case(*point)

    def slope(table, row, columns, step=1e-3):
        costs = []
        for change in (step, -step):
            case = odd_case()
            getattr(case, table)[row, columns] += change
            other, (x, _, _) = solve(case, form, dc_lines=True)
            costs.append(other.problem.objective(x))
        return pytest.approx((costs[0] - costs[1]) / (2 * step), rel=1e-3, abs=1e-3)

    bus, gen, branch, dcline = solved.bus, solved.gen, solved.branch, solved.dcline
    assert bus[1, c.LAM_P] == slope("bus", 1, c.PD)
    assert bus[1, c.LAM_Q] == slope("bus", 1, c.QD)
    assert bus[3, c.MU_VMIN] - bus[3, c.MU_VMAX] == slope("bus", 3, [c.VMIN, c.VMAX], 1e-5)
    assert -gen[7, c.MU_PMAX] == slope("gen", 7, c.PMAX)
    assert -branch[0, c.MU_SF] - branch[0, c.MU_ST] == slope("branch", 0, c.RATE_A)
    assert -dcline[0, c.DC_MU_PMAX] == slope("dcline", 0, c.DC_PMAX)
    assert dcline[2, c.DC_MU_PMIN] == slope("dcline", 2, c.DC_PMIN)
    assert -dcline[0, c.DC_MU_QMAXT] == slope("dcline", 0, c.DC_QMAXT)
    assert min(branch[0, c.MU_SF], dcline[0, c.DC_MU_PMAX], dcline[2, c.DC_MU_PMIN]) > 1


@pytest.mark.parametrize("form", FORMS)
def test_an_angle_limit_is_priced_by_the_degree(form):
    case = two_buses()
    case.branch[0, c.ANGMAX] = 2
    model, point = solve(case, form)
    megawatts_per_degree = 1000 * np.radians(1) * (1 if form == "dc" else np.cos(np.radians(2)))
    prices = model.solved_case(*point).branch[0, [c.MU_ANGMIN, c.MU_ANGMAX]]
    assert_allclose(prices, [0, (30 - 10) * megawatts_per_degree], 1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_the_solved_tables_balance_at_every_bus(form):
    case = odd_case()
    model, point = solve(case, form, dc_lines=True)
    solved = model.solved_case(*point)
    bus, gen, branch, dcline = solved.bus.T, solved.gen.T, solved.branch.T, solved.dcline.T
    drawn = bus[c.PD] + 1j * bus[c.QD] + (bus[c.GS] - 1j * bus[c.BS]) * bus[c.VM] ** 2
    for buses, power in (
        (gen[c.GEN_BUS], -gen[c.PG] - 1j * gen[c.QG]),
        (branch[c.F_BUS], branch[c.PF] + 1j * branch[c.QF]),
        (branch[c.T_BUS], branch[c.PT] + 1j * branch[c.QT]),
        (dcline[c.DC_F_BUS], dcline[c.DC_PF] - 1j * dcline[c.DC_QF]),
        (dcline[c.DC_T_BUS], -dcline[c.DC_PT] - 1j * dcline[c.DC_QT]),
    ):
        drawn += (bus[c.BUS_I][:, None] == buses) @ power
    drawn = np.delete(drawn, 2)
    assert_allclose(drawn.real if form == "dc" else drawn, 0, atol=1e-6)
    assert_allclose(bus[c.VA, [0, 4, 6]], [10, 8, -100], atol=1e-7)
    assert not gen[c.PG, [2, 4]].any()
    assert not branch[c.PF :, [3, 6]].any()
    assert case.gen[4, c.PG] == 9


def test_a_capability_curve_binds_and_is_priced_like_the_box():
    case = two_buses()
    case.bus[1, c.QD] = 120
    case.gen[:, c.QMAX] = 100, 60
    case.gen[0, c.PC1 : c.QC2MAX + 1] = 0, 200, -100, 100, -100, 0
    case.bus[0, [c.VMIN, c.VMAX]] = 0.9, 1.1
    model, point = solve(case)
    solved = model.solved_case(*point)
    p, q, price = solved.gen[0, [c.PG, c.QG, c.MU_PMAX]]
    assert q == pytest.approx(100 - p / 2)
    assert price == pytest.approx(solved.bus[0, c.LAM_P] - 10)
    assert price > 1
    assert "upper capability" in [limit.kind for limit in model.limits(*point)]


@pytest.mark.parametrize(("form", "unit"), [("polar", "MVA"), ("cartesian", "MVA"), ("dc", "MW")])
def test_a_binding_rating_is_listed_with_its_price(form, unit):
    model, point = solve(read_case(CASES / "rate_binds.m"), form)
    limits = model.limits(*point)
    flows = [limit for limit in limits if limit.table == "branch"]
    assert {(limit.label, limit.unit) for limit in flows} == {("branch 1 from bus 1 to 2", unit)}
    assert (flows[0].value, flows[0].bound) == pytest.approx((50, 50))
    assert sum(limit.price for limit in flows) == pytest.approx(20, 1e-2)
    assert not any(limit.violation or limit.table == "gen" for limit in limits)


def test_violations_come_first_in_the_units_of_the_case():
    model = build(read_case(CASES / "rate_binds.m"), "dc")
    angles_and_outputs = [0, -0.06, 0.6, 0]
    shortfall, flow, idle = model.limits(angles_and_outputs, np.zeros(3), np.zeros(4))
    assert (shortfall.kind, shortfall.label, shortfall.row) == ("P shortfall", "bus 2", 1)
    assert (shortfall.violation, flow.value, flow.violation) == pytest.approx((40, 60, 10))
    assert (idle.kind, idle.label, idle.violation) == ("Pmin", "generator 2 at bus 2", 0)


@pytest.mark.parametrize("form", FORMS)
def test_a_solution_carries_over_to_the_case_with_its_idle_elements_switched_on(form):
    model, point = solve(odd_case(), form, dc_lines=True)
    case = odd_case()
    case.gen[4, [c.GEN_STATUS, c.PMAX, c.QMIN, c.QMAX]] = 1, 0, 0, 0
    case.gencost[4] = case.gencost[8]
    case.branch[6, [c.BR_STATUS, c.BR_X]] = 1, 1e12
    larger = build(case, form, dc_lines=True)
    assert larger.problem.n > model.problem.n
    assert larger.problem.m > model.problem.m
    for keys in (larger.variable_keys, larger.constraint_keys):
        assert np.unique(keys).size == keys.size
    carried = larger.carry_over(model, *point)
    assert max(adaptal.judge(larger.problem, *carried[:2])) < 1e-7
    for back, original in zip(model.carry_over(larger, *carried), point, strict=True):
        assert_allclose(back, original)
