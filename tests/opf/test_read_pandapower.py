"""pandapower nets and their files, against pandapower's own solvers."""

import copy
import json
import sys

import numpy as np
import pytest

from adaptal.opf import CaseError, CaseWarning, power_flow, read_case, solve_opf
from adaptal.opf import columns as c

pytestmark = pytest.mark.filterwarnings("error::adaptal.opf.CaseWarning")
NET = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": {}}
CABLE = "NA2XS2Y 1x240 RM/25 12/20 kV"


@pytest.fixture
def pp():
    return pytest.importorskip("pandapower")


@pytest.fixture
def net(pp):
    """Scattered indices, switches of each kind, iron losses, and shifts of 150°."""
    net = pp.create_empty_network(name="town")
    for index, kv in [(40, 110), (3, 20), (12, 20), (7, 20), (0, 20), (21, 10), (9, 20)]:
        pp.create_bus(net, kv, index=index, min_vm_pu=0.9, max_vm_pu=1.1)
    pp.create_ext_grid(net, 40, vm_pu=1.02, va_degree=5)
    pp.create_line(net, 3, 0, 1, CABLE, in_service=False)
    pp.create_line(net, 12, 7, 4, CABLE, index=5)
    pp.create_switch(net, 3, 12, "b")
    pp.create_switch(net, 7, 9, "b", z_ohm=0.1)
    pp.create_switch(net, 0, pp.create_line(net, 7, 0, 2, CABLE), "l", closed=False)
    pp.create_transformer(net, 40, 3, "25 MVA 110/20 kV", tap_pos=-2)
    pp.create_transformer3w(net, 40, 0, 21, "63/25/38 MVA 110/20/10 kV")
    for bus, power in [(9, 6), (0, 4), (21, 3), (12, 1)]:
        pp.create_load(net, bus, power, power / 4)
    pp.create_sgen(net, 7, 1, scaling=0.5)
    pp.create_shunt(net, 0, -0.5)
    pp.create_xward(net, 21, 0.2, 0.1, 0.1, 0.1, 1, 8, 1.0)
    limits = {"min_p_mw": 0, "max_p_mw": 5, "min_q_mvar": -3, "max_q_mvar": 3}
    pp.create_gen(net, 0, 1, in_service=False, controllable=True, **limits)
    pp.create_gen(net, 7, 2, vm_pu=1.03, index=4, controllable=True, **limits)
    return net


def assert_voltages_match(net, case, solution, tolerance):
    row = {number: row for row, number in enumerate(case.bus[:, c.BUS_I])}
    indices, numbers = case.extra["pandapower_bus"].T
    rows, expected = [row[number] for number in numbers], net.res_bus.loc[indices]
    assert len(indices) == len(net.bus)
    phasors = solution.buses["vm"] * np.exp(1j * np.radians(solution.buses["va"]))
    wanted = expected.vm_pu * np.exp(1j * np.radians(expected.va_degree))
    np.testing.assert_allclose(phasors[rows], wanted, atol=tolerance)


@pytest.mark.parametrize("options", [{}, {"trafo_model": "pi", "switch_rx_ratio": 1}])
def test_a_net_without_costs_has_the_flows_of_runpp(pp, net, options):
    pp.set_user_pf_options(net, **options)
    case = read_case(net)
    solution = power_flow(case)
    pp.runpp(net, numba=False)
    assert case.gencost is None and case.name == "town"
    assert_voltages_match(net, case, solution, 1e-7)
    flows = dict(zip(case.extra["branch_name"], solution.branches["pf"], strict=True))
    assert flows["line 5"] == pytest.approx(net.res_line.p_from_mw[5], abs=1e-5)
    assert flows["trafo 0"] == pytest.approx(net.res_trafo.p_hv_mw[0], abs=1e-5)
    assert flows["trafo3w 0 hv"] == pytest.approx(net.res_trafo3w.p_hv_mw[0], abs=1e-5)


def test_rows_lead_back_to_the_net_and_no_limit_is_made_up(net):
    case = read_case(net)
    assert sorted(case.bus[:, c.BUS_I]) == [0, 3, 7, 9, 21, 40, 41, 42, 43]
    assert dict(case.extra["pandapower_bus"])[12] == 3
    assert case.extra["gen_name"] == ["ext_grid 0", "gen 4", "xward 0"]
    assert case.gen[:2, c.GEN_BUS].tolist() == [40, 7]
    assert case.gen[:2, c.QMAX].tolist() == pytest.approx([np.inf, 3])
    assert not case.branch[:, c.RATE_A].any()


def test_the_net_is_left_as_it_is(pp, net):
    pp.create_poly_cost(net, 0, "gen", 1)
    before = copy.deepcopy(net)
    read_case(net)
    assert pp.to_json(net) == pp.to_json(before)
    assert net.keys() == before.keys() and net._ppc is None


@pytest.mark.parametrize("piecewise", [False, True])
def test_a_net_with_costs_has_the_optimum_of_runopp(pp, net, piecewise):
    # runopp does not converge with the shift of 150°, nor with the xward and piecewise costs.
    net.trafo["shift_degree"] = 0.0
    net.xward = net.xward.iloc[:0]
    limits = {"min_p_mw": 0, "max_p_mw": 2, "min_q_mvar": -1, "max_q_mvar": 1}
    flexible = pp.create_sgen(net, 21, 1, controllable=True, **limits)
    for element, table, price in [(0, "ext_grid", 30), (4, "gen", 20), (flexible, "sgen", 10)]:
        if piecewise:
            pp.create_pwl_cost(net, element, table, [[0, 1, price], [1, 50, price + 15]])
        else:
            pp.create_poly_cost(net, element, table, price, cp2_eur_per_mw2=price / 20)
    solution = solve_opf(net)
    pp.runopp(net, numba=False, init="pf")
    assert solution.cost == pytest.approx(net.res_cost, rel=1e-4)


def test_a_net_with_costs_also_has_the_flows_of_runpp(pp, net):
    limits = {"min_p_mw": 0, "max_p_mw": 2, "min_q_mvar": -1, "max_q_mvar": 1}
    for bus in (7, 0):  # with and without a generator that holds the voltage
        pp.create_sgen(net, bus, 1, 0.3, controllable=True, **limits)
    pp.create_poly_cost(net, 0, "ext_grid", 30)
    pp.runpp(net, numba=False)
    assert_voltages_match(net, read_case(net), power_flow(net), 1e-7)


def test_the_cost_of_an_idle_generator_goes_to_no_other(pp, net):
    pp.create_poly_cost(net, 4, "gen", 20)
    expected = read_case(net).gencost
    pp.create_poly_cost(net, 0, "gen", 99)
    np.testing.assert_array_equal(read_case(net).gencost, expected)


def test_ratings_are_kept_with_a_warning_that_they_limit_power(pp, net):
    pp.create_poly_cost(net, 0, "ext_grid", 30)
    net.trafo["max_loading_percent"] = 80.0
    with pytest.warns(CaseWarning, match="current"):
        case = read_case(net)
    assert case.branch[case.extra["branch_name"].index("trafo 0"), c.RATE_A] == 20


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda pp, net: pp.create_dcline(net, 0, 9, 1, 0, 0, 1, 1), "dcline 0: a DC line"),
        (lambda pp, net: pp.create_svc(net, 9, 1, -10, 1, 140), "svc 0: a static var"),
        (lambda pp, net: pp.create_load(net, 9, 1, const_z_p_percent=40), "load 4: .*ZIP"),
        (lambda pp, net: pp.create_asymmetric_load(net, 9, 0.1), "asymmetric_load 0"),
        (lambda pp, net: pp.control.ContinuousTapControl(net, 0, 1.0), "controller 0"),
        (lambda pp, net: pp.create_bus(net, 20), "bus 41: left out"),
        (lambda pp, net: pp.set_user_pf_options(net, distributed_slack=True), "distributed_slack"),
    ],
)
def test_what_is_not_modelled_is_named(pp, net, tmp_path, add, words):
    add(pp, net)
    pp.to_json(net, str(tmp_path / "town.json"))
    for source in (net, tmp_path / "town.json"):
        with pytest.warns(CaseWarning, match=f"town.*{words}"):
            read_case(source)


def test_a_file_gives_the_case_of_its_net(pp, net, tmp_path):
    pp.create_pwl_cost(net, 4, "gen", [[0, 1, 10], [1, 5, 20]])
    pp.to_json(net, str(tmp_path / "saved.json"))
    case, expected = read_case(tmp_path / "saved.json"), read_case(net)
    assert case.name == "saved"
    for table in ("bus", "gen", "branch", "gencost"):
        np.testing.assert_allclose(getattr(case, table), getattr(expected, table), atol=1e-12)


@pytest.mark.parametrize("kind", ["function", "Thing"])
@pytest.mark.parametrize("place", ["net", "cell"])
def test_a_file_imports_no_module(pp, net, tmp_path, monkeypatch, kind, place):
    (tmp_path / "named_in_a_net.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    reference = {"_module": "named_in_a_net", "_class": kind, "_object": "{}"}
    content = json.loads(pp.to_json(net))
    if place == "net":
        content["_object"]["remark"] = reference
    else:
        buses = json.loads(content["_object"]["bus"]["_object"])
        buses["data"][0][buses["columns"].index("name")] = reference
        content["_object"]["bus"]["_object"] = json.dumps(buses)
    (tmp_path / "town.json").write_text(json.dumps(content))
    read_case(tmp_path / "town.json")
    assert "named_in_a_net" not in sys.modules


def test_a_net_that_cannot_be_converted_is_a_case_error(pp, net):
    with pytest.raises(CaseError, match="no ext_grid"):
        read_case(pp.create_empty_network())
    net.line.loc[5, "to_bus"] = 999
    with pytest.raises(CaseError, match="town: pandapower cannot convert"):
        read_case(net)


TABLE_ELSEWHERE = {"_module": "pandas", "_class": "DataFrame", "_object": "/other.json"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"bus": }', "line 2: not valid JSON"),
        ('{"bus": []}', "not a net written by pandapower"),
        pytest.param("[" * 100_000, "recursion", id="deep"),
        (json.dumps(NET | {"_object": {"bus": TABLE_ELSEWHERE}}), "a table .* is not JSON data"),
        (json.dumps(NET), r"pip install 'adaptal\[pandapower\]'"),
    ],
)
def test_errors_that_need_no_pandapower(tmp_path, monkeypatch, text, message):
    monkeypatch.setitem(sys.modules, "pandapower", None)
    (tmp_path / "town.json").write_text(text)
    with pytest.raises(CaseError, match=rf"town\.json.*{message}"):
        read_case(tmp_path / "town.json")
