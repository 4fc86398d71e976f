import csv
import json

import numpy as np
import pytest

from adaptal import opf
from adaptal.opf import columns as col
from tests.opf.model_cases import CASES

EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("form", ["polar", "cartesian"])
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["case"])
def test_tiny_cases_give_matpowers_answer(row, form):
    solution = opf.solve_opf(CASES / f"{row['case']}.m", form)
    dispatch = [float(value) for value in row["dispatch_mw"].split()]
    assert solution.cost == pytest.approx(float(row["ac_cost"]), rel=1e-5)
    assert solution.generators["pg"] == pytest.approx(dispatch, abs=1e-2)


@pytest.mark.parametrize("name", ["case14", "case30", "case39", "case57", "case118"])
def test_costs_and_prices_are_matpowers(reference, name):
    rows = csv.DictReader((reference / "matpower.csv").read_text().splitlines())
    (row,) = (row for row in rows if row["case"] == name)
    solution = opf.solve_opf(name)
    prices = solution.buses["price"]
    assert solution.cost == pytest.approx(float(row["ac_cost"]), rel=1e-5)
    assert prices.min() == pytest.approx(float(row["min_price"]), rel=1e-3)
    assert prices.max() == pytest.approx(float(row["max_price"]), rel=1e-3)
    assert opf.solve_opf(name, "dc").cost == pytest.approx(float(row["dc_cost"]), rel=1e-5)


@pytest.mark.parametrize(
    ("form", "column", "price"),
    [
        ("polar", col.PD, "price"),
        ("polar", col.QD, "price_q"),
        ("cartesian", col.PD, "price"),
        ("approximate", col.PD, "price"),
        ("dc", col.PD, "price"),
    ],
)
def test_a_price_is_the_slope_of_the_cost(form, column, price):
    case = opf.read_case("case39")
    case.bus[:, [col.PD, col.QD]] *= 1.05  # Enough to congest a line.
    solution = opf.solve_opf(case, form)
    for bus in (3, 24):
        costs = []
        for step in (-1, 1):
            changed = case.copy()
            changed.bus[bus, column] += step
            # Differences magnify the imbalance that the default tolerance allows.
            costs.append(opf.solve_opf(changed, form, tol=1e-7).cost)
        slope = (costs[1] - costs[0]) / 2
        assert solution.buses[price][bus] == pytest.approx(slope, rel=2e-3, abs=2e-4)


def test_the_tables_obey_kirchhoff_in_any_order_of_rows():
    case, random = opf.read_case("case14"), np.random.default_rng(0)
    case.bus, case.branch = random.permutation(case.bus), random.permutation(case.branch)
    case.gen[2, col.GEN_STATUS] = 0
    solution = opf.solve_opf(case)
    buses, units, lines = solution.buses, solution.generators, solution.branches
    assert buses["bus"].tolist() == case.bus[:, col.BUS_I].tolist()
    assert units["in_service"].tolist() == [True, True, False, True, True]
    for bus, load in zip(buses["bus"], buses["pd"], strict=True):
        sent = (
            lines["pf"][lines["from_bus"] == bus].sum() + lines["pt"][lines["to_bus"] == bus].sum()
        )
        assert units["pg"][units["bus"] == bus].sum() - load == pytest.approx(sent, abs=1e-3)
    assert solution.losses == pytest.approx(solution.generation - solution.load, abs=1e-2)


def test_a_binding_rating_is_priced_at_the_gap_between_the_units():
    solution = opf.solve_opf(CASES / "rate_binds.m", "dc")
    (limit,) = solution.binding.records()
    assert (limit["element"], limit["number"]) == ("branch", 1)
    assert limit["price"] == pytest.approx(30 - 10, rel=1e-4)
    assert solution.branches["loading"] == pytest.approx([100], rel=1e-4)
    assert np.isnan(solution.generators["qg"]).all()


def test_an_isolated_bus_is_kept_and_marked():
    buses = opf.solve_opf(CASES / "isolated_bus.m").buses
    assert (~buses["in_service"]).sum() == 1
    assert np.isnan(buses["price"]).tolist() == (~buses["in_service"]).tolist()


def test_a_failed_solve_is_no_dispatch(tmp_path):
    case = opf.read_case(CASES / "rate_binds.m")
    case.bus[1, col.PD] = 400  # 200 MW are at the bus, and the line brings 50.
    solution = opf.solve_opf(case)
    assert (solution.success, solution.status.name, solution.case) == (False, "infeasible", None)
    assert np.isnan([solution.cost, solution.losses, *solution.generators["pg"]]).all()
    assert ("bus", 2) in {(row["element"], row["number"]) for row in solution.violations.records()}
    assert json.loads(solution.to_json())["fun"] is None
    with pytest.raises(ValueError, match="no solution"):
        solution.save(tmp_path / "solved.m")


def test_files_hold_the_solution(tmp_path):
    solution = opf.solve_opf("case14")
    solution.to_csv(tmp_path)
    solution.save(tmp_path / "solved.m")
    prices = solution.buses["price"].tolist()
    rows = csv.DictReader((tmp_path / "buses.csv").read_text().splitlines())
    assert [float(row["price"]) for row in rows] == prices
    assert [row["price"] for row in json.loads(solution.to_json())["buses"]] == prices
    assert opf.read_case(tmp_path / "solved.m").bus[:, col.LAM_P] == pytest.approx(prices)


def test_a_start_saves_iterations_and_survives_edits_to_its_case():
    case = opf.read_case("case30")
    first = opf.solve_opf(case)
    assert opf.solve_opf(case, start=first).result.nit < first.result.nit
    case.branch[2, col.BR_STATUS] = 0
    assert opf.solve_opf(case, start=first).cost == pytest.approx(opf.solve_opf(case).cost, 1e-5)
    with pytest.raises(ValueError, match="'polar', not 'dc'"):
        opf.solve_opf(case, "dc", start=first)
