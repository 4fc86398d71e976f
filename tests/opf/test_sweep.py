import pickle

import numpy as np
import pytest

from adaptal import opf
from adaptal._studies.settings import checked_entrant
from adaptal._studies.tasks import Context
from adaptal.opf import columns as col
from adaptal.opf._study.edits import record_scenarios
from adaptal.opf._study.tasks import ScenarioRun, Setup
from tests.opf.model_cases import CASES


def star():
    """Bus 1 has a cheap unit, and feeds a load (2), a dear unit with a load (3), a unit that
    must run (4) and a capacitor (5), each through a lossless line."""
    bus = np.tile([1, col.PQ, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9], (5, 1))
    bus[:, col.BUS_I], bus[:, col.PD] = range(1, 6), [0, 60, 30, 0, 0]
    bus[0, col.BUS_TYPE], bus[4, col.BS] = col.REF, 5
    gen = [[at, 0, 0, 99, -99, 1, 100, 1, 200, least] for at, least in ((1, 0), (3, 0), (4, 10))]
    branch = [[1, to, 0, 0.1, 0, 0, 0, 0, 0, 0, 1] for to in range(2, 6)]
    costs = [[2, 0, 0, 2, price, 0] for price in (10, 30, 20)]
    return opf.Case("star", 100, bus, gen, branch, costs)


@pytest.mark.filterwarnings("ignore:.*bus 5. left out")
@pytest.mark.parametrize("form", ["polar", "dc"])
def test_outages_that_make_islands(form):
    case = star()
    scenarios = opf.line_outages(case) | opf.unit_outages(case, [1])
    sweep = opf.sweep(case, scenarios, form, jobs=1, progress=False)
    load, alone, must_run, capacitor, unit = sweep.rows
    assert sweep.base["cost"] == pytest.approx(80 * 10 + 10 * 20, rel=1e-4)
    assert [row["cut_off"] for row in sweep.rows] == [[2], [3], [4], [5], []]
    assert (load["status"], load["cost"]) == ("infeasible", None)
    assert "60 MW" in load["message"]
    assert alone["cost"] == pytest.approx(50 * 10 + 30 * 30 + 10 * 20, rel=1e-4)
    assert must_run["status"] == "infeasible"
    assert (must_run["violations"][0]["element"], must_run["violations"][0]["number"]) == ("bus", 4)
    assert capacitor["cost"] == pytest.approx(sweep.base["cost"], rel=1e-4)
    assert unit["cost"] == pytest.approx(90 * 20, rel=1e-4)
    assert sweep["generator 1 (bus 1) out"] is unit
    assert np.isnan(sweep.matrix("pg")).all(axis=1).tolist() == [True, False, True, False, False]


def test_loads_and_functions(tmp_path):
    def third_unit(case):
        case.gen = np.vstack([case.gen, case.gen[1]])
        case.gencost = np.vstack([case.gencost, [2, 0, 0, 2, 1, 0]])
        return case

    scenarios = opf.load_scaling([0.4, 4]) | opf.load_profile([70]) | {"third unit": third_unit}
    scenarios["no ratings"] = lambda case: case.branch[:, col.RATE_A].fill(0)
    scenarios["no costs"] = lambda case: setattr(case, "gencost", None)
    sweep = opf.sweep(CASES / "rate_binds.m", scenarios, "dc", jobs=1, progress=False)
    costs = [400, np.nan, 500 + 20 * 30, 100, 1000, np.nan]
    assert sweep.table["cost"] == pytest.approx(costs, rel=1e-4, nan_ok=True)
    assert sweep.matrix("price")[2] == pytest.approx([10, 30], rel=1e-4)
    assert sweep["no costs"]["status"] == "invalid"
    assert "bus 2" in sweep.summary()
    sweep.to_csv(tmp_path)
    assert (tmp_path / "prices.csv").read_text().startswith("scenario,bus 1,bus 2\n")


def row_of(case, edit, point=None):
    """In this process, which is much quicker than a sweep's worker."""
    setup = Setup(pickle.dumps(case), "dc", False, checked_entrant("auto", {}, None, 99, 9), True)
    (scenario,) = record_scenarios(case, [edit])
    return ScenarioRun(setup, scenario, point).run(Context(lambda _: None))


def test_a_failed_warm_start_is_followed_by_a_cold_one():
    point = opf.solve_opf(star(), "dc").result
    row = row_of(star(), lambda case: None, (np.full(point.x.size, 1e300), point.y, point.z))
    assert (row["start"], row["cost"]) == ("cold", pytest.approx(1000, rel=1e-4))


def test_an_island_lacks_only_what_its_negative_loads_leave():
    def cut_off(case):
        case.branch[[0, 3], col.F_BUS], case.branch[0, col.BR_STATUS] = 2, 0
        case.bus[4, col.PD] = -20

    row = row_of(star(), cut_off)
    assert (row["status"], row["cut_off"]) == ("infeasible", [2, 5]) and "40 MW" in row["message"]
    assert [(each["number"], each["value"]) for each in row["violations"]] == [
        (2, pytest.approx(40))
    ]


def test_losing_the_last_unit_is_infeasible():
    case = star()
    case.gen[1:, col.GEN_STATUS] = 0
    row = row_of(case, *opf.unit_outages(case).values())
    assert row["status"] == "infeasible"
    assert [(limit["number"], limit["value"]) for limit in row["violations"]] == [(2, 60), (3, 30)]


def test_a_profile_by_bus_keeps_power_factors():
    case = star()
    case.bus[:, col.QD] = [7, 20, 3, 0, 0]
    opf.load_profile([[5, 30, 60, 0, 0]])["period 1"](case)
    assert case.bus[:3, [col.PD, col.QD]].tolist() == [[5, 7], [30, 10], [60, 6]]


def test_branches_by_number_or_by_buses():
    assert list(opf.line_outages(star(), [1, (4, 1)])) == [
        "branch 1 (1-2) out",
        "branch 3 (1-4) out",
    ]


@pytest.mark.parametrize(
    ("scenarios", "error", "cause"),
    [
        (lambda: opf.line_outages(star(), [0]), ValueError, "from 1 to 4"),
        (lambda: opf.line_outages(star(), [(2, 3)]), ValueError, "no branch"),
        (lambda: opf.line_outages("case118", [(42, 49)]), ValueError, r"\[66, 67\]"),
        (lambda: opf.unit_outages(star(), [1.5]), TypeError, "integer"),
        (lambda: opf.load_scaling([np.nan]), ValueError, "finite"),
        (lambda: opf.load_profile([[1, 2]]), ValueError, "5 buses"),
        (lambda: [0.9, 1.1], TypeError, "load_scaling"),
        (dict, ValueError, "no scenarios"),
        (lambda: {"a": lambda case: case.bus * 2}, TypeError, "in place"),
        (lambda: {"a": lambda case: case.gen[:, 0].fill(9)}, opf.CaseError, "'a'.*bus 9"),
    ],
)
def test_bad_scenarios_are_refused_before_any_run(tmp_path, scenarios, error, cause):
    with pytest.raises(error, match=cause):
        opf.sweep(star(), scenarios(), out=tmp_path / "sweep")
    assert not any(tmp_path.iterdir())
