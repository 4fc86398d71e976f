"""The objective in $/h: polynomials as they are, piecewise-linear curves through epigraphs."""

import numpy as np

from ..._core.matrices import Indices, Mask, Vector
from .. import columns as c
from .._case import Case, CaseError
from .faults import refuse
from .program import Kind, Program, Rows

# Rounded breakpoints bend a straight curve a little. This much of a curve's largest cost passes.
_ROUNDING = 1e-6


def add_costs(program: Program, case: Case) -> None:
    """Charge for each block of variables that has a cost table."""
    if case.gencost is None:
        raise CaseError(
            f"{case.name} has no gencost table, so there is no cost to minimize. These need none: "
            "power_flow (adaptal pf), and objective='losses' (--objective losses)"
        )
    count = len(case.gen)
    for kind, epigraph, table, costs in (
        (Kind.ACTIVE_POWER, Kind.ACTIVE_COST, "gen", case.gencost[:count]),
        (Kind.REACTIVE_POWER, Kind.REACTIVE_COST, "gen", case.gencost[count:]),
        (Kind.TRANSFER, Kind.TRANSFER_COST, "dcline", case.dclinecost),
    ):
        if kind not in program.variables or costs is None or not len(costs):
            continue
        rows, power = program.variables[kind].rows, program.variables[kind].indices
        curves = costs[rows]
        smooth = curves[:, c.MODEL] == c.POLYNOMIAL
        _add_polynomials(program, curves[smooth], power[smooth], case.base_mva)
        if not smooth.all():
            pieces = _Pieces(curves[~smooth], case.base_mva)
            fault = "its piecewise-linear cost is not convex: a slope is below the one before"
            refuse(case, table, rows[~smooth], pieces.concave(), fault)
            _add_epigraphs(program, epigraph, pieces, rows[~smooth], power[~smooth])


def cost_of(solved: Case, running: Rows, dc_lines: Rows) -> float:
    """In $/h, for the given rows of a solved case. NaN without costs."""
    if solved.gencost is None:
        return np.nan
    gen, count = solved.gen, len(solved.gen)
    charges = [(solved.gencost[k], gen[k, c.PG]) for k in running]
    charges += [
        (solved.gencost[count + k], gen[k, c.QG]) for k in running if len(solved.gencost) > count
    ]
    if solved.dcline is not None and solved.dclinecost is not None:
        charges += [(solved.dclinecost[k], solved.dcline[k, c.DC_PF]) for k in dc_lines]
    return float(sum(_charge(curve.tolist(), float(power)) for curve, power in charges))


def _charge(curve: list[float], power: float) -> float:
    count, values = int(curve[c.NCOST]), curve[c.COST :]
    if curve[c.MODEL] == c.POLYNOMIAL:
        return sum(value * power ** (count - 1 - k) for k, value in enumerate(values[:count]))
    k = 2 * sum(power > point for point in values[2 : 2 * count - 2 : 2])
    left, low, right, high = values[k : k + 4]
    return low + (high - low) * (power - left) / (right - left)


def _add_polynomials(program: Program, curves: Vector, power: Indices, base: float) -> None:
    count = curves[:, c.NCOST].astype(int)
    for degree in range(count.max(initial=0)):
        has = np.flatnonzero(count > degree)
        coefficients = curves[has, c.COST + count[has] - 1 - degree]
        program.add_cost(coefficients * float(base) ** degree, power[has], degree)


class _Pieces:
    """The segments of several curves, end to end, with power in per unit."""

    def __init__(self, curves: Vector, base: float) -> None:
        counts = curves[:, c.NCOST].astype(int) - 1
        self.curve, self.number = np.nonzero(np.arange(counts.max()) < counts[:, None])
        self.first = np.flatnonzero(self.number == 0)
        left, self.cost, right, end_cost = (
            curves[self.curve, c.COST + 2 * self.number + offset] for offset in range(4)
        )
        self.width = (right - left) / base
        self.slope = (end_cost - self.cost) / self.width
        self.intercept = self.cost - self.slope * left / base
        self.size = np.maximum(np.abs(self.cost), np.abs(end_cost))

    def largest(self, values: Vector) -> Vector:
        """For each curve, the largest of its segments' values."""
        return np.maximum.reduceat(values, self.first)

    def bend(self) -> Vector:
        """By how much each segment is steeper than the one before; inf for a curve's first."""
        return np.where(self.number == 0, np.inf, np.diff(self.slope, prepend=0))

    def concave(self) -> Mask:
        # The highest line overshoots the curve by at most the drops in slope times its span.
        drops = np.add.reduceat(np.maximum(-self.bend(), 0), self.first)
        span = np.add.reduceat(self.width, self.first)
        return drops * span > _ROUNDING * self.largest(self.size)


def _add_epigraphs(
    program: Program, kind: Kind, pieces: _Pieces, rows: Rows, power: Indices
) -> None:
    """cost = first cost + steepest·t with t above every segment, so t is sized like the power."""
    kept = pieces.bend() != 0
    straight = np.add.reduceat(kept, pieces.first) == 1
    program.add_cost(pieces.slope[pieces.first[straight]], power[straight])
    offset = np.where(straight, pieces.intercept[pieces.first], pieces.cost[pieces.first])
    program.add_cost(offset, power, 0)

    steepest = np.where(straight, 1.0, pieces.largest(np.abs(pieces.slope)))
    slope = pieces.slope / steepest[pieces.curve]
    intercept = (pieces.intercept - offset[pieces.curve]) / steepest[pieces.curve]
    start = pieces.largest(slope * program.start()[power[pieces.curve]] + intercept)
    height = program.add_variables(kind, rows[~straight], start[~straight])
    program.add_cost(steepest[~straight], height)

    kept &= ~straight[pieces.curve]
    curve = pieces.curve[kept]
    above = program.constraints.add(kind, rows[curve], upper=0, pieces=pieces.number[kept])
    program.add_terms(above, slope[kept], power[curve])
    program.add_constants(above, intercept[kept])
    program.add_terms(above, -1, height[np.cumsum(~straight)[curve] - 1])
