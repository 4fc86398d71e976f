"""A solution written into MATPOWER's result columns."""

import numpy as np

from ..._core.matrices import Vector
from .. import columns as c
from .._case import Case
from .capability import Cuts
from .network import Complex, Network
from .program import Kind, Rows
from .readings import Reading

Readings = dict[Kind, Reading]

# What MATPOWER's results hold beside the tables.
_RESULT_FIELDS = (
    "f success et iterations order om task x mu var lin nle nli qdc nlc raw g dg df d2f"
)


def solved_case(
    case: Case, network: Network, cuts: dict[Kind, Cuts], readings: Readings, powers: Complex
) -> Case:
    solved = case.copy()
    for stale in _RESULT_FIELDS.split():
        solved.extra.pop(stale, None)
    solved.bus = _bus_table(case.bus, network, readings)
    magnitude = solved.bus[network.buses.rows, c.VM]
    solved.gen = _gen_table(case.gen, network, cuts, readings, magnitude)
    solved.branch = _branch_table(case.branch, network, readings, powers)
    if case.dcline is not None:
        solved.dcline = _dcline_table(case.dcline, network, readings, magnitude)
    return solved


def _with_blank_results(table: Vector, first: int, last: int) -> Vector:
    widened = np.pad(table, ((0, 0), (0, max(0, last + 1 - table.shape[1]))))
    widened[:, first : last + 1] = 0
    return widened


def _set_prices(table: Vector, rows: Rows, price: Vector, lower: int, upper: int) -> None:
    table[rows, lower], table[rows, upper] = np.maximum(-price, 0), np.maximum(price, 0)


def _bus_table(table: Vector, network: Network, readings: Readings) -> Vector:
    bus, rows = _with_blank_results(table, c.LAM_P, c.MU_VMIN), network.buses.rows
    bus[:, c.BUS_TYPE] = c.NONE
    bus[rows, c.BUS_TYPE] = np.where(network.buses.reference, c.REF, table[rows, c.BUS_TYPE])
    if (factor := readings.get(Kind.LOAD_FACTOR)) is not None:
        bus[:, [c.PD, c.QD]] *= factor.value
    if (shed := readings.get(Kind.SHED)) is not None:
        served = 1 - shed.value / bus[shed.block.rows, c.PD]
        bus[shed.block.rows, c.PD : c.QD + 1] *= served[:, None]
    for kind, sign in ((Kind.CHARGE, 1), (Kind.DISCHARGE, -1)):
        if kind in readings:
            np.add.at(bus[:, c.PD], readings[kind].block.rows, sign * readings[kind].value)
    bus[rows, c.LAM_P] = readings[Kind.ACTIVE_BALANCE].price
    if Kind.REAL_VOLTAGE in readings:
        voltage = readings[Kind.REAL_VOLTAGE].value + 1j * readings[Kind.IMAGINARY_VOLTAGE].value
        bus[rows, c.VA] = np.angle(voltage, deg=True)
    else:
        bus[rows, c.VA] = readings[Kind.ANGLE].value
    if Kind.MAGNITUDE in readings:
        bus[rows, c.VM] = readings[Kind.MAGNITUDE].value
        bus[rows, c.LAM_Q] = readings[Kind.REACTIVE_BALANCE].price
        _set_prices(bus, rows, readings[Kind.MAGNITUDE].price, c.MU_VMIN, c.MU_VMAX)
    else:
        bus[rows, c.VM] = 1
    return bus


def _gen_table(
    table: Vector, network: Network, cuts: dict[Kind, Cuts], readings: Readings, magnitude: Vector
) -> Vector:
    gen, rows = _with_blank_results(table, c.MU_PMAX, c.MU_QMIN), network.generators.rows
    gen[:, [c.PG, c.QG]] = 0
    gen[rows, c.PG] = readings[Kind.ACTIVE_POWER].value
    active_price = readings[Kind.ACTIVE_POWER].price
    if Kind.REACTIVE_POWER in readings:
        gen[rows, c.QG] = readings[Kind.REACTIVE_POWER].value
        gen[rows, c.VG] = magnitude[network.generators.bus]
        reactive_price = readings[Kind.REACTIVE_POWER].price
        # MATPOWER has no columns for capability curves and adds their prices to the box's.
        for kind in cuts.keys() - {Kind.POWER_FACTOR}:
            active_price[cuts[kind].generators] += readings[kind].price * cuts[kind].on_active
            reactive_price[cuts[kind].generators] += readings[kind].price * cuts[kind].on_reactive
        _set_prices(gen, rows, reactive_price, c.MU_QMIN, c.MU_QMAX)
    else:
        gen[rows, c.QG] = table[rows, c.QG]
    _set_prices(gen, rows, active_price, c.MU_PMIN, c.MU_PMAX)
    return gen


def _branch_table(table: Vector, network: Network, readings: Readings, powers: Complex) -> Vector:
    branch, rows = _with_blank_results(table, c.PF, c.MU_ANGMAX), network.branches.rows
    branch[rows, c.PF], branch[rows, c.PT] = powers.real * network.base
    branch[rows, c.QF], branch[rows, c.QT] = powers.imag * network.base
    if Kind.FLOW in readings:
        flow = readings[Kind.FLOW]
        _set_prices(branch, flow.block.rows, flow.price, c.MU_ST, c.MU_SF)
    else:
        for kind, column in ((Kind.FLOW_FROM, c.MU_SF), (Kind.FLOW_TO, c.MU_ST)):
            branch[readings[kind].block.rows, column] = np.maximum(readings[kind].price, 0)
    difference = readings[Kind.ANGLE_DIFFERENCE]
    _set_prices(branch, difference.block.rows, difference.price, c.MU_ANGMIN, c.MU_ANGMAX)
    return branch


def _dcline_table(table: Vector, network: Network, readings: Readings, magnitude: Vector) -> Vector:
    """A line that was left out carries nothing."""
    dcline, lines = _with_blank_results(table, c.DC_MU_PMIN, c.DC_MU_QMAXT), network.dc_lines
    rows, transfer = lines.rows, readings[Kind.TRANSFER]
    dcline[:, [c.DC_PF, c.DC_PT, c.DC_QF, c.DC_QT]] = 0
    dcline[rows, c.DC_PF] = transfer.value
    dcline[rows, c.DC_PT] = lines.efficiency * transfer.value - lines.idle_loss * network.base
    at_far_end = np.where(transfer.price > 0, table[rows, c.DC_PMAX], table[rows, c.DC_PMIN]) < 0
    price = transfer.price / np.where(at_far_end, lines.efficiency, 1)
    _set_prices(dcline, rows, price, c.DC_MU_PMIN, c.DC_MU_PMAX)
    if Kind.REACTIVE_FROM in readings:
        dcline[rows, c.DC_VF], dcline[rows, c.DC_VT] = magnitude[lines.ends]
        for kind, column, lower, upper in (
            (Kind.REACTIVE_FROM, c.DC_QF, c.DC_MU_QMINF, c.DC_MU_QMAXF),
            (Kind.REACTIVE_TO, c.DC_QT, c.DC_MU_QMINT, c.DC_MU_QMAXT),
        ):
            dcline[rows, column] = readings[kind].value
            _set_prices(dcline, rows, readings[kind].price, lower, upper)
    return dcline
