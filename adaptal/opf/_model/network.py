"""The elements in service, checked, in per unit and radians. `rows` lead back to the case."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._core.matrices import Mask, Vector
from .. import columns as c
from .._case import Case
from .faults import refuse, refuse_crossed
from .per_unit import branch_conductance
from .program import Rows
from .shifts import consistent_shifts
from .topology import Connected, Topology, modelled_dc_lines, topology_of

Complex = NDArray[np.complex128]

_NO_RATING = 1e10


class Range(NamedTuple):
    lower: Vector
    upper: Vector


class Buses(NamedTuple):
    rows: Rows
    island: Rows
    reference: Mask
    load: Complex
    shunt: Complex
    """The power drawn at 1 p.u."""
    angle: Vector
    magnitude: Vector
    magnitude_range: Range


class Generators(NamedTuple):
    rows: Rows
    bus: Rows
    output: Complex
    active_range: Range
    reactive_range: Range


class Branches(NamedTuple):
    rows: Rows
    ends: Rows
    """The buses "from" and "to", of shape (2, branches)."""
    impedance: Complex
    charging: Vector
    leak: Vector
    """The shunt conductance. Like `charging`, half of it is at each end."""
    tap: Vector
    shift: Vector
    rating: Vector
    angle_range: Range


class DcLines(NamedTuple):
    """A line takes p at its "from" bus and delivers efficiency·p − idle_loss at its "to" bus."""

    rows: Rows
    ends: Rows
    efficiency: Vector
    idle_loss: Vector
    transfer: Vector
    transfer_range: Range
    reactive_ranges: tuple[Range, Range]


class Network(NamedTuple):
    base: float
    buses: Buses
    generators: Generators
    branches: Branches
    dc_lines: DcLines


def network_of(case: Case, *, alternating: bool, dc_lines: bool) -> Network:
    """Only what the model uses is checked: without `alternating`, no voltage or reactive data."""
    topology = topology_of(case, dc_lines)
    _check_ranges(case, topology, alternating)
    return Network(
        case.base_mva,
        _buses(case, topology),
        _generators(case, topology.generators),
        _branches(case, topology.branches, alternating),
        _dc_lines(case, modelled_dc_lines(case, dc_lines), topology.dc_lines),
    )


def _check_ranges(case: Case, topology: Topology, alternating: bool) -> None:
    refuse_crossed(case, "gen", topology.generators.rows, "PMIN", "PMAX")
    if alternating:
        buses = topology.buses
        refuse_crossed(case, "gen", topology.generators.rows, "QMIN", "QMAX")
        refuse_crossed(case, "bus", buses, "VMIN", "VMAX")
        refuse(case, "bus", buses, case.bus[buses, c.VMAX] <= 0, "VMAX must be positive")
    if topology.dc_lines.rows.size:
        for limit in ("P{}", "Q{}F", "Q{}T") if alternating else ("P{}",):
            lower, upper = (f"DC_{limit.format(side)}" for side in ("MIN", "MAX"))
            refuse_crossed(case, "dcline", topology.dc_lines.rows, lower, upper)


def _buses(case: Case, topology: Topology) -> Buses:
    bus = case.bus[topology.buses].T
    unknown = (bus[c.BUS_TYPE] == c.REF) & ~np.isfinite(bus[c.VA])
    refuse(case, "bus", topology.buses, unknown, "a reference bus needs its angle VA")
    bus[[c.VA, c.VM]] = np.nan_to_num(bus[[c.VA, c.VM]], posinf=0, neginf=0)
    return Buses(
        topology.buses,
        topology.island,
        topology.reference,
        load=(bus[c.PD] + 1j * bus[c.QD]) / case.base_mva,
        shunt=(bus[c.GS] - 1j * bus[c.BS]) / case.base_mva,
        angle=np.radians(bus[c.VA]),
        magnitude=bus[c.VM],
        magnitude_range=Range(np.maximum(bus[c.VMIN], 0), bus[c.VMAX]),
    )


def _generators(case: Case, connected: Connected) -> Generators:
    gen = case.gen[connected.rows].T / case.base_mva
    return Generators(
        connected.rows,
        connected.buses[0],
        output=np.nan_to_num(gen[c.PG]) + 1j * np.nan_to_num(gen[c.QG]),
        active_range=Range(gen[c.PMIN], gen[c.PMAX]),
        reactive_range=Range(gen[c.QMIN], gen[c.QMAX]),
    )


def _branches(case: Case, connected: Connected, alternating: bool) -> Branches:
    rows, branch = connected.rows, case.branch[connected.rows].T
    impedance, rating = branch[c.BR_R] + 1j * branch[c.BR_X], branch[c.RATE_A]
    refuse(case, "branch", rows, impedance == 0, "the impedance is zero; merge the two buses")
    if not alternating:
        refuse(case, "branch", rows, impedance.imag == 0, "the DC model needs a nonzero BR_X")
    refuse(case, "branch", rows, rating < 0, "RATE_A is negative; 0 stands for no limit")
    refuse_crossed(case, "branch", rows, "ANGMIN", "ANGMAX")
    low, high = branch[c.ANGMIN], branch[c.ANGMAX]
    free = (low == 0) & (high == 0)
    low, high = (
        np.where(free | (low <= -360), -np.inf, low),
        np.where(free | (high >= 360), np.inf, high),
    )
    shift, leak = (
        consistent_shifts(branch[c.SHIFT], connected.buses),
        branch_conductance(case)[rows],
    )
    refuse(case, "branch", rows, ~np.isfinite(leak), "its branch_g is not finite")
    # The limits turn with the shift if they were written around it, or must go around a loop.
    written = np.clip(branch[c.SHIFT], low, high) - branch[c.SHIFT]
    principal = shift - 360 * np.round(shift / 360)
    around = np.where(
        abs(written) < abs(np.clip(principal, low, high) - principal), branch[c.SHIFT], principal
    )
    return Branches(
        rows,
        connected.buses,
        impedance,
        charging=branch[c.BR_B],
        leak=leak,
        tap=np.where(branch[c.TAP] == 0, 1.0, branch[c.TAP]),
        shift=np.radians(shift),
        rating=np.where((rating == 0) | (rating >= _NO_RATING), np.inf, rating / case.base_mva),
        angle_range=Range(*np.radians([low, high] + (shift - around))),
    )


def _dc_lines(case: Case, dcline: Vector, connected: Connected) -> DcLines:
    line = dcline[connected.rows].T / case.base_mva
    efficiency, idle_loss = 1 - dcline[connected.rows, c.DC_LOSS1], line[c.DC_LOSS0]
    refuse(case, "dcline", connected.rows, efficiency <= 0, "DC_LOSS1 must be below 1")
    # As in MATPOWER, a negative limit applies at the "to" end, which then sends.
    lower, upper = (
        np.where(limit < 0, (limit + idle_loss) / efficiency, limit)
        for limit in (line[c.DC_PMIN], line[c.DC_PMAX])
    )
    refuse(case, "dcline", connected.rows, lower > upper, "its losses leave no transfer in range")
    return DcLines(
        connected.rows,
        connected.buses,
        efficiency,
        idle_loss,
        line[c.DC_PF],
        Range(lower, upper),
        (Range(line[c.DC_QMINF], line[c.DC_QMAXF]), Range(line[c.DC_QMINT], line[c.DC_QMAXT])),
    )
