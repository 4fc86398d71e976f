"""How the branches' flows enter the balances and meet their ratings: directly, or as variables."""

import numpy as np

from ..._core.matrices import Indices, Vector
from .branches import ACTIVE, CARTESIAN, LOADING, REACTIVE, ROWS, Flows
from .network import Branches, Complex, Network
from .program import Kind, Program, Rows

_ACTIVE_FLOWS = Kind.ACTIVE_FLOW_FROM, Kind.ACTIVE_FLOW_TO
_REACTIVE_FLOWS = Kind.REACTIVE_FLOW_FROM, Kind.REACTIVE_FLOW_TO


def add_flows(
    program: Program,
    network: Network,
    balances: tuple[Indices, Indices],
    coordinates: int,
    first: Indices,
    second: Indices,
) -> Flows:
    """AC flows, with |S|²/rating² ≤ 1 at both ends; or as variables, with |P|, |Q| ≤ rating."""
    branches = network.branches
    program.flows = flows = _pi_model(branches, coordinates, first, second)
    rated = np.isfinite(branches.rating)
    for end, kind in enumerate((Kind.FLOW_FROM, Kind.FLOW_TO)):
        active, reactive = (balance[branches.ends[end]] for balance in balances)
        if program.flow_variables:
            power = flows.powers(program.start())[end]
            active = _variable(program, network, _ACTIVE_FLOWS[end], power.real, (active, 1))
            reactive = _variable(program, network, _REACTIVE_FLOWS[end], power.imag, (reactive, 1))
        else:
            rating = branches.rating[rated] * network.base
            flows.rows[rated, LOADING + end] = program.constraints.add(
                kind, branches.rows[rated], upper=1, unit=rating, squared=True
            )
        flows.rows[:, ACTIVE + end], flows.rows[:, REACTIVE + end] = active, reactive
    return flows


def add_dc_flows(program: Program, network: Network, balance: Indices, angle: Indices) -> None:
    branches = network.branches
    near, far = balance[branches.ends]

    def add_flow(rows: Indices, chosen: Rows | slice, factor: Vector | float) -> None:
        slope = factor * _susceptance(branches)[chosen]
        program.add_terms(rows, slope, angle[branches.ends[0, chosen]])
        program.add_terms(rows, -slope, angle[branches.ends[1, chosen]])
        program.add_constants(rows, -slope * branches.shift[chosen])

    if program.flow_variables:
        start = branch_powers(program, branches, program.start())[0].real
        equations = _variable(program, network, _ACTIVE_FLOWS[0], start, (near, 1), (far, -1))
        add_flow(equations, slice(None), 1)
        return
    add_flow(near, slice(None), 1)
    add_flow(far, slice(None), -1)
    rated = np.flatnonzero(np.isfinite(branches.rating))
    rating = branches.rating[rated]
    loading = program.constraints.add(
        Kind.FLOW, branches.rows[rated], -1, 1, unit=rating * network.base
    )
    add_flow(loading, rated, 1 / rating)


def branch_powers(program: Program, branches: Branches, x: Vector) -> Complex:
    """The power into each branch at its two ends, as the formulation has it."""
    if program.flows is not None:
        return program.flows.powers(x)
    near, far = x[program.variables[Kind.ANGLE].indices[branches.ends]]
    return np.outer([1 + 0j, -1], _susceptance(branches) * (near - far - branches.shift))


def _variable(
    program: Program, network: Network, kind: Kind, start: Vector, *balances: tuple[Indices, int]
) -> Indices:
    """A flow of each branch, which enters balances with a sign. Returns its equations."""
    rows, rating = network.branches.rows, network.branches.rating
    flow, equations = program.add_defined(kind, rows, start, -rating, rating, network.base)
    for balance, sign in balances:
        program.add_terms(balance, sign, flow)
    return equations


def _susceptance(branches: Branches) -> Vector:
    return 1 / (branches.impedance.imag * branches.tap)


def _pi_model(branches: Branches, coordinates: int, first: Indices, second: Indices) -> Flows:
    """Behind an ideal transformer at the "from" end. It is in no row yet."""
    series = 1 / branches.impedance
    own = np.conj(series + 0.5 * (branches.leak + 1j * branches.charging))
    mutual = -np.conj(series) / branches.tap
    turn = np.exp(1j * branches.shift) if coordinates == CARTESIAN else 1
    return Flows(
        coordinates,
        np.ascontiguousarray(np.vstack([first[branches.ends], second[branches.ends]]).T),
        np.full((branches.rows.size, ROWS), -1, np.int32),
        np.column_stack([own / branches.tap**2, own]),
        np.column_stack([mutual / turn, mutual * turn]),
        branches.shift,
        1 / branches.rating**2,
    )
