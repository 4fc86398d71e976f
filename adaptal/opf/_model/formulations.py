"""The four formulations. A bus's balance is: flows out + shunt + load − generation = 0."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._core.matrices import Indices, Vector
from .branches import ANGLE, CARTESIAN, POLAR, SERIES
from .capability import Cuts
from .flows import add_dc_flows, add_flows
from .network import Branches, Network
from .program import Kind, Program, Rows
from .start import Start, middle

DEGREES = 180 / np.pi

# The box around Cartesian voltages only keeps iterates near; it must never bind.
_BOX_MARGIN = 1.1


def polar(program: Program, network: Network, start: Start, coordinates: int = POLAR) -> None:
    """V = v (cos θ + j sin θ)."""
    buses = network.buses
    angle = _angles(program, network, start)
    magnitude = program.add_variables(
        Kind.MAGNITUDE, buses.rows, start.magnitude, *buses.magnitude_range
    )
    balances = _active_balance(program, network, start), _reactive_balance(program, network, start)
    _shunts(program, network, balances, magnitude)
    add_flows(program, network, balances, coordinates, angle, magnitude)
    _linear_angle_limits(program, network.branches, angle)


def cartesian(program: Program, network: Network, start: Start) -> None:
    """V = e + j f."""
    buses = network.buses
    voltage, direction = start.magnitude * np.exp(1j * start.angle), np.exp(1j * buses.angle)
    real = _voltage_part(program, network, Kind.REAL_VOLTAGE, voltage.real, direction.real)
    imag = _voltage_part(program, network, Kind.IMAGINARY_VOLTAGE, voltage.imag, direction.imag)
    balances = _active_balance(program, network, start), _reactive_balance(program, network, start)
    flows = add_flows(program, network, balances, CARTESIAN, real, imag)
    branches, (lower, upper) = network.branches, buses.magnitude_range
    limited, least, most = _angle_limits(branches)
    turns = 2 * np.pi * np.round(branches.shift[limited] / (2 * np.pi))  # arg W has none.
    least, most = least - turns, most - turns
    angle_kind, rows = Kind.ANGLE_DIFFERENCE, branches.rows[limited]
    if program.flow_variables:
        near, far = start.angle[branches.ends[:, limited]]
        difference = program.add_defined(
            angle_kind, rows, near - far - turns, least, most, DEGREES
        )[1]
        magnitudes = Kind.MAGNITUDE, buses.rows, start.magnitude, lower, upper
        square = program.add_defined(*magnitudes, power=2)[1]
    else:
        difference = program.constraints.add(angle_kind, rows, least, most, unit=DEGREES)
        square = program.constraints.add(
            Kind.MAGNITUDE, buses.rows, lower**2, upper**2, squared=True
        )
    flows.rows[limited, ANGLE] = difference
    for part in (real, imag):
        program.add_terms(square, 1, part, power=2)
        _shunts(program, network, balances, part)

    reference = buses.reference
    aligned = program.constraints.add(Kind.ANGLE, buses.rows[reference], 0, 0)
    program.add_terms(aligned, direction.real[reference], imag[reference])
    program.add_terms(aligned, -direction.imag[reference], real[reference])


def dc(program: Program, network: Network, start: Start) -> None:
    """Lossless and linear: every v is 1, and a branch carries (θ_f − θ_t − shift) / (x tap)."""
    branches = network.branches
    angle = _angles(program, network, start)
    balance = _active_balance(program, network, start)
    program.add_constants(balance, network.buses.shunt.real)
    add_dc_flows(program, network, balance, angle)
    _linear_angle_limits(program, branches, angle)


FORMULATIONS: dict[str, Callable[[Program, Network, Start], None]] = {
    "polar": polar,
    "cartesian": cartesian,
    "approximate": partial(polar, coordinates=SERIES),
    "dc": dc,
}


def add_cuts(program: Program, network: Network, kind: Kind, cuts: Cuts) -> None:
    rows = network.generators.rows[cuts.generators]
    cut = program.constraints.add(kind, rows, cuts.lower, cuts.upper, unit=network.base)
    for power, weight in (
        (Kind.ACTIVE_POWER, cuts.on_active),
        (Kind.REACTIVE_POWER, cuts.on_reactive),
    ):
        program.add_terms(cut, weight, program.variables[power].indices[cuts.generators])


def _angles(program: Program, network: Network, start: Start) -> Indices:
    buses = network.buses
    lower, upper = (np.where(buses.reference, buses.angle, free) for free in (-np.inf, np.inf))
    return program.add_variables(Kind.ANGLE, buses.rows, start.angle, lower, upper, DEGREES)


def _voltage_part(
    program: Program, network: Network, kind: Kind, start: Vector, direction: Vector
) -> Indices:
    """At a reference bus the larger part keeps its sign, which rules out the angle θ + 180°."""
    buses = network.buses
    reach = _BOX_MARGIN * buses.magnitude_range.upper
    lower = np.where(buses.reference & (direction > 0.5), 0, -reach)
    upper = np.where(buses.reference & (direction < -0.5), 0, reach)
    return program.add_variables(kind, buses.rows, start, lower, upper)


def _active_balance(program: Program, network: Network, start: Start) -> Indices:
    base, buses, generators, _, lines = network
    balance = program.constraints.add(Kind.ACTIVE_BALANCE, buses.rows, 0, 0, unit=base)
    program.add_constants(balance, buses.load.real)
    output = program.add_variables(
        Kind.ACTIVE_POWER, generators.rows, start.active, *generators.active_range, base
    )
    program.add_terms(balance[generators.bus], -1, output)
    transfer = program.add_variables(
        Kind.TRANSFER, lines.rows, lines.transfer, *lines.transfer_range, base
    )
    program.add_terms(balance[lines.ends[0]], 1, transfer)
    program.add_terms(balance[lines.ends[1]], -lines.efficiency, transfer)
    program.add_constants(balance[lines.ends[1]], lines.idle_loss)
    return balance


def _reactive_balance(program: Program, network: Network, start: Start) -> Indices:
    base, buses, generators, _, lines = network
    balance = program.constraints.add(Kind.REACTIVE_BALANCE, buses.rows, 0, 0, unit=base)
    program.add_constants(balance, buses.load.imag)
    output = program.add_variables(
        Kind.REACTIVE_POWER, generators.rows, start.reactive, *generators.reactive_range, base
    )
    program.add_terms(balance[generators.bus], -1, output)
    for end, kind in enumerate((Kind.REACTIVE_FROM, Kind.REACTIVE_TO)):
        limits = lines.reactive_ranges[end]
        support = program.add_variables(kind, lines.rows, middle(limits), *limits, base)
        program.add_terms(balance[lines.ends[end]], -1, support)
    return balance


def _shunts(
    program: Program, network: Network, balances: tuple[Indices, Indices], voltage: Indices
) -> None:
    program.add_terms(balances[0], network.buses.shunt.real, voltage, power=2)
    program.add_terms(balances[1], network.buses.shunt.imag, voltage, power=2)


def _angle_limits(branches: Branches) -> tuple[Rows, Vector, Vector]:
    """The branches that have any, and theirs."""
    lower, upper = branches.angle_range
    limited = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
    return limited, lower[limited], upper[limited]


def _linear_angle_limits(program: Program, branches: Branches, angle: Indices) -> None:
    limited, *limits = _angle_limits(branches)
    rows = branches.rows[limited]
    difference = program.constraints.add(Kind.ANGLE_DIFFERENCE, rows, *limits, unit=DEGREES)
    program.add_terms(difference, 1, angle[branches.ends[0, limited]])
    program.add_terms(difference, -1, angle[branches.ends[1, limited]])
