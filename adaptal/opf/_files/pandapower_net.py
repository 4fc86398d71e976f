"""From a pandapower net to a case, through pandapower's converter."""

import copy
import warnings
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from adaptal.opf import columns as c
from adaptal.opf._case import Case, CaseError, CaseWarning
from adaptal.opf._files.pandapower_omissions import LEFT_OUT, naming, omissions

_BRANCH_FIELDS = ("branch_g", "branch_r_asym", "branch_x_asym", "branch_g_asym", "branch_b_asym")
_CONVERTER_OPTIONS = ("calculate_voltage_angles", "switch_rx_ratio", "trafo_model")
_NO_LIMIT = 1e9  # pandapower's stand-in, in MW or Mvar


def is_net(source: object) -> bool:
    """Whether this is a pandapower net, found out without importing pandapower."""
    return any(kind.__name__ == "pandapowerNet" for kind in type(source).__mro__)


def case_from_net(net: Any, name: str, place: str) -> Case:
    """`place` begins each message. The net is left as it is."""
    try:
        notes = list(omissions(net))
        net = copy.deepcopy(net)  # The converter writes into it.
        case = _convert(net, name)
        notes += _omissions_of_conversion(net, case)
        case.check()
    except CaseError as error:
        raise CaseError(f"{place}: {error}") from None
    except Exception as error:  # pandapower has no error type of its own for bad data.
        raise CaseError(
            f"{place}: pandapower cannot convert the net ({type(error).__name__}: {error})"
        ) from error
    for note in notes:
        warnings.warn(f"{place}, {note}", CaseWarning, stacklevel=2)
    return case


def _convert(net: Any, name: str) -> Case:
    from pandapower.converter.pypower import to_ppc

    if not (net.ext_grid.in_service.any() or (net.gen.slack & net.gen.in_service).any()):
        raise CaseError("the net has no ext_grid and no slack generator in service")
    has_costs = bool(len(net.poly_cost) or len(net.pwl_cost))
    for table in LEFT_OUT.keys() & net.keys():
        net[table] = net[table].iloc[:0]
    _drop_idle_costs(net)
    # As in pandapower, the user's options hold for a power flow only.
    chosen = {} if has_costs else net.user_pf_options
    options = {key: chosen[key] for key in _CONVERTER_OPTIONS if key in chosen}
    with warnings.catch_warnings(
        action="ignore", category=FutureWarning
    ):  # pandas's, to pandapower
        ppc = to_ppc(net, init="flat", mode="opf" if has_costs else "pf", **options)
    # Its tables have further columns of its own, where MATPOWER has results.
    case = Case(
        name,
        float(ppc["baseMVA"]),
        ppc["bus"][:, : c.LAM_P].copy(),
        ppc["gen"][:, : c.MU_PMAX].copy(),
        ppc["branch"][:, : c.PF].real.copy(),
        ppc["gencost"] if has_costs else None,
    )
    case.extra = {key: ppc[key].real[:, None].copy() for key in _BRANCH_FIELDS if key in ppc}
    case.extra["gen_name"] = _generator_names(net, ppc["internal"]["gen_is"])
    case.extra["branch_name"] = _branch_names(net, ppc["internal"]["branch_is"])
    _lift_stand_in_limits(net, case)
    case.check()
    # A dispatched sgen, load or storage has VG = 1, which must not override its bus's set point.
    case.gen[:, c.VG] = case.bus[case.gen[:, c.GEN_BUS].astype(int), c.VM]
    _start_angles(case)
    _number_buses_by_index(net, case)
    return case


def _drop_idle_costs(net: Any) -> None:
    """The converter would give the cost of an element that is not dispatched to another one."""
    live_buses = net.bus.index[net.bus.in_service]
    dispatched = set()
    for table in ("ext_grid", "gen", "sgen", "load", "storage"):
        elements = net[table]
        chosen = elements.in_service & elements.bus.isin(live_buses)
        if table not in ("ext_grid", "gen"):
            chosen &= elements.filter(items=["controllable"]).eq(True).any(axis=1)
        dispatched |= {(table, index) for index in elements.index[chosen]}
    for table in ("poly_cost", "pwl_cost"):
        owners = zip(net[table].et, net[table].element, strict=True)
        net[table] = net[table].loc[np.array([owner in dispatched for owner in owners], bool)]


def _generator_names(net: Any, kept: np.ndarray) -> list[str]:
    names = np.empty(len(kept), object)
    for group, (start, stop) in net._gen_order.items():
        table = group.removesuffix("_controllable")
        indices = net[table].index[net._is_elements[group]]
        names[start:stop] = [f"{table} {index}" for index in indices]
    return names[kept].tolist()


def _branch_names(net: Any, kept: np.ndarray) -> list[str]:
    names = np.empty(len(kept), object)
    for table, (start, stop) in net._pd2ppc_lookups["branch"].items():
        indices = net[table].index
        if table == "switch":
            indices = indices[net._impedance_bb_switches]
        sides = (" hv", " mv", " lv") if table == "trafo3w" else ("",)
        names[start:stop] = [f"{table} {index}{side}" for side in sides for index in indices]
    return names[kept].tolist()


def _lift_stand_in_limits(net: Any, case: Case) -> None:
    """Where the net has no limit, the converter makes one up."""
    case.branch[np.isnan(case.branch[:, c.RATE_A]), c.RATE_A] = 0
    case.branch[:, [c.RATE_B, c.RATE_C]] = 0
    if case.gencost is None:
        tables = [name.split()[0] for name in case.extra["branch_name"]]
        rated = {table: "max_loading_percent" in net[table] for table in set(tables)}
        case.branch[[not rated[table] for table in tables], c.RATE_A] = 0
        external = [name.startswith("ext_grid") for name in case.extra["gen_name"]]
        case.gen[external, c.QMIN], case.gen[external, c.QMAX] = -np.inf, np.inf
    for column in (c.PMIN, c.PMAX, c.QMIN, c.QMAX):
        limits = case.gen[:, column]
        limits[np.abs(limits) >= _NO_LIMIT] *= np.inf


def _start_angles(case: Case) -> None:
    """Set the angles of the grid at no load: behind a shift of 150°, zero is a hopeless start."""
    free = case.bus[:, c.BUS_TYPE] != c.REF
    branch = case.branch
    impedance = np.hypot(branch[:, c.BR_R], branch[:, c.BR_X])
    if not free.any() or not impedance.all():
        return
    ends = branch[:, [c.F_BUS, c.T_BUS]].astype(int).ravel()
    entries = np.tile([1.0, -1.0], len(branch)), (np.arange(len(ends)) // 2, ends)
    incidence = sparse.csc_array(entries, shape=(len(branch), len(free)))
    weighted = incidence[:, free].T @ sparse.diags_array(1 / impedance)
    drops = branch[:, c.SHIFT] - incidence[:, ~free] @ case.bus[~free, c.VA]
    case.bus[free, c.VA] = spsolve((weighted @ incidence[:, free]).tocsc(), weighted @ drops)


def _number_buses_by_index(net: Any, case: Case) -> None:
    """Buses joined by switches take their lowest index; the converter's own follow the highest."""
    indices = np.sort(net.bus.index[net.bus.in_service].to_numpy(int))
    rows = net._pd2ppc_lookups["bus"][indices]
    supplied = rows < len(case.bus)
    indices, rows = indices[supplied], rows[supplied]
    numbers = np.full(len(case.bus), -1)
    named_rows, lowest = np.unique(rows, return_index=True)
    numbers[named_rows] = indices[lowest]
    added = numbers < 0
    numbers[added] = net.bus.index.max() + 1 + np.arange(added.sum())
    case.bus[:, c.BUS_I] = numbers
    for table, column in ((case.gen, c.GEN_BUS), (case.branch, c.F_BUS), (case.branch, c.T_BUS)):
        table[:, column] = numbers[table[:, column].astype(int)]
    case.extra["pandapower_bus"] = np.column_stack([indices, numbers[rows]]).astype(float)


def _omissions_of_conversion(net: Any, case: Case) -> list[str]:
    converted = net.bus.index.isin(case.extra["pandapower_bus"][:, 0])
    unsupplied = net.bus.index[net.bus.in_service & ~converted]
    notes = list(naming("bus", unsupplied, "left out, since no slack supplies it"))
    if case.gencost is not None and case.branch[:, c.RATE_A].any():
        notes.append("ratings: runopp limits a branch's current; here its MVA is limited instead")
    return notes
