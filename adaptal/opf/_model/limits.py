"""The limits that bind or are violated at a point, and the power balances that are not met."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._case import Case
from .faults import label
from .program import Kind
from .readings import Reading

# Interior-point answers stop short of their bounds, so within this distance a price decides.
_NEAR = 1e-3

# The table, the unit, and the names of the lower and the upper limit.
_LIMITS = {
    Kind.ACTIVE_BALANCE: ("bus", "MW", "P surplus", "P shortfall"),
    Kind.REACTIVE_BALANCE: ("bus", "MVAr", "Q surplus", "Q shortfall"),
    Kind.MAGNITUDE: ("bus", "p.u.", "Vmin", "Vmax"),
    Kind.ACTIVE_POWER: ("gen", "MW", "Pmin", "Pmax"),
    Kind.REACTIVE_POWER: ("gen", "MVAr", "Qmin", "Qmax"),
    Kind.CAPABILITY_UPPER: ("gen", "MVA", "", "upper capability"),
    Kind.CAPABILITY_LOWER: ("gen", "MVA", "", "lower capability"),
    Kind.POWER_FACTOR: ("gen", "MVA", "power factor", "power factor"),
    Kind.FLOW: ("branch", "MW", "flow to", "flow from"),
    Kind.FLOW_FROM: ("branch", "MVA", "", "flow from"),
    Kind.FLOW_TO: ("branch", "MVA", "", "flow to"),
    Kind.ANGLE_DIFFERENCE: ("branch", "degrees", "angle min", "angle max"),
    Kind.TRANSFER: ("dcline", "MW", "Pmin", "Pmax"),
    Kind.REACTIVE_FROM: ("dcline", "MVAr", "Qmin from", "Qmax from"),
    Kind.REACTIVE_TO: ("dcline", "MVAr", "Qmin to", "Qmax to"),
}
_EQUATIONS = (Kind.ACTIVE_BALANCE, Kind.REACTIVE_BALANCE, Kind.POWER_FACTOR)


@dataclass(frozen=True)
class Limit:
    """A limit that binds or is violated, or a power balance that is not met."""

    kind: str
    """Such as "Vmax", "flow from" or "P shortfall"."""
    table: str
    row: int
    """The element's row in that table of the case, from 0."""
    label: str
    value: float
    bound: float
    violation: float
    """How far `value` lies beyond `bound`; 0 for a limit that merely binds."""
    price: float
    """The $/h saved by moving `bound` outwards by one `unit`."""
    unit: str


def limits_of(case: Case, readings: dict[Kind, Reading], tol: float) -> list[Limit]:
    """The most violated first, by the solver's measure; then the dearest."""
    price_scale = max(1.0, np.abs(readings[Kind.ACTIVE_BALANCE].multiplier).max())
    ranked = [
        item
        for kind in _LIMITS
        if kind in readings
        for item in _reached(case, readings[kind], tol, price_scale)
    ]
    return [limit for _, limit in sorted(ranked, key=lambda item: item[0], reverse=True)]


def _reached(
    case: Case, reading: Reading, tol: float, price_scale: float
) -> Iterator[tuple[tuple[float, float], Limit]]:
    block, raw, multiplier = reading
    table, unit, *names = _LIMITS[block.kind]
    above, below = raw - block.upper, block.lower - raw
    excess = np.maximum(above, below)
    violated = excess > tol
    at_upper = np.where((block.lower == block.upper) & ~violated, multiplier > 0, above > below)
    outwards = np.where(at_upper, 1, -1)
    reach = np.clip(outwards * multiplier / price_scale, tol, max(tol, _NEAR))
    listed = violated if block.kind in _EQUATIONS else excess >= -reach

    value, bound = reading.value, reading.converted(np.where(at_upper, block.upper, block.lower))
    violation = np.where(violated, np.abs(value - bound), 0.0)
    price = np.maximum(outwards * reading.price, 0)
    for k in np.flatnonzero(listed):
        row = int(block.rows[k])
        figures = float(value[k]), float(bound[k]), float(violation[k]), float(price[k])
        limit = Limit(names[int(at_upper[k])], table, row, label(case, table, row), *figures, unit)
        yield (excess[k] * violated[k], limit.price), limit
