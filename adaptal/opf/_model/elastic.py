"""A model whose limits give way, at a price that is linear so that few of them do."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._core.matrices import Indices, Mask, Vector
from .. import columns as c
from .._case import Case
from .capability import is_dispatchable_load
from .goals import Goal
from .model import OpfModel
from .program import Block, Kind, Program, Rows

# A move of this size costs as much as doubling a rating or a unit's capacity.
_VOLTAGE_STEP, _ANGLE_STEP = 0.1, 0.5
_VOLTAGE_RANGE = 0.3, 2.0
_SMALLEST_UNIT = 0.01  # Of the mean one.


class Give(NamedTuple):
    """Limits of one column that may move."""

    table: str
    column: int
    rows: Rows
    step: Vector
    """The move in the case's units, with its sign, for which the variable is 1."""


class _Side(NamedTuple):
    give: Give
    most: Vector
    terms: list[tuple[Indices, Vector, int]]
    """The constraints, coefficients and powers with which its variables appear."""


class ElasticModel(OpfModel):
    """For the polar and the DC form. Of `goal` it takes only the freedom over the loads."""

    gives: list[Give]
    """In the order of the variables of kind RELIEF, whose costs are the `weights`."""

    def __init__(self, case: Case, form: str, dc_lines: bool, goal: Goal, weights: Vector) -> None:
        self._weights = weights
        super().__init__(case, form, dc_lines, goal=goal)

    def _add_goal(self, rebased: Case) -> None:
        program = self.program
        self.goal.add_freedom(program, self.network, rebased)
        sides = [*_bounds(program), *_ratings(program), *_angles(program)]
        most = np.concatenate([side.most for side in sides])
        relief = program.add_variables(
            Kind.RELIEF, np.arange(most.size), np.zeros(most.size), 0, most
        )
        program.add_cost(self._weights, relief)
        ends = np.cumsum([side.most.size for side in sides])
        for side, variables in zip(sides, np.split(relief, ends[:-1]), strict=True):
            for rows, coefficients, power in side.terms:
                program.add_terms(rows, coefficients, variables, power)
        self.gives = [side.give for side in sides]


def _bounds(program: Program) -> Iterator[_Side]:
    """Each bounded variable becomes free, and a row takes over its limits."""
    active = program.variables[Kind.ACTIVE_POWER]
    # The limits of a dispatchable load also set its power factor.
    units = ~is_dispatchable_load(active.lower, active.upper)
    for kind, table, columns in (
        (Kind.ACTIVE_POWER, "gen", (c.PMIN, c.PMAX)),
        (Kind.REACTIVE_POWER, "gen", (c.QMIN, c.QMAX)),
        (Kind.MAGNITUDE, "bus", (c.VMIN, c.VMAX)),
    ):
        if (block := program.variables.get(kind)) is None:
            continue
        rows = program.constraints.add(kind, block.rows, block.lower, block.upper, unit=block.unit)
        program.add_terms(rows, 1, block.indices)
        limits = program.constraints[kind]
        if kind == Kind.MAGNITUDE:
            block.lower[:] = np.minimum(block.lower, _VOLTAGE_RANGE[0])
            block.upper[:] = np.maximum(block.upper, _VOLTAGE_RANGE[1])
            yield from _both_sides(limits, table, columns, np.full(rows.size, _VOLTAGE_STEP))
            continue
        size = np.nan_to_num(abs(np.array([block.lower, block.upper])), posinf=0).max(axis=0)
        generates = (block.lower >= 0) & (kind == Kind.ACTIVE_POWER)
        block.lower[units], block.upper[units] = np.where(generates, 0, -np.inf)[units], np.inf
        size = np.maximum(size, _SMALLEST_UNIT * (size.mean() or 1.0))
        yield from _both_sides(limits, table, columns, size * units, generates)


def _both_sides(
    block: Block,
    table: str,
    columns: tuple[int, int],
    step: Vector,
    not_negative: Mask | bool = False,
) -> Iterator[_Side]:
    rooms = np.where(not_negative, block.lower, np.inf), np.full(step.size, np.inf)
    for sign, limit, column, room in zip(
        (-1, 1), (block.lower, block.upper), columns, rooms, strict=True
    ):
        k = np.flatnonzero(np.isfinite(limit) & (step > 0) & (room > 0))
        give = Give(table, column, block.rows[k], sign * step[k] * block.unit[k])
        yield _Side(give, room[k] / step[k], [(block.indices[k], -sign * step[k], 1)])


def _ratings(program: Program) -> Iterator[_Side]:
    """A rating grows by the share t. In the AC form that is |S|²/rating² ≤ (1 + t)²."""
    if (block := program.constraints.get(Kind.FLOW)) is not None:
        yield from (
            side._replace(give=side.give._replace(step=abs(side.give.step)))
            for side in _both_sides(block, "branch", (c.RATE_A,) * 2, np.ones(block.rows.size))
        )
        return
    ends = program.constraints[Kind.FLOW_FROM], program.constraints[Kind.FLOW_TO]
    ones = np.ones(ends[0].rows.size)
    terms = [(end.indices, -weight * ones, p) for end in ends for weight, p in ((2, 1), (1, 2))]
    yield _Side(Give("branch", c.RATE_A, ends[0].rows, ends[0].unit), np.inf * ones, terms)


def _angles(program: Program) -> Iterator[_Side]:
    block = program.constraints[Kind.ANGLE_DIFFERENCE]
    step = np.full(block.rows.size, _ANGLE_STEP)
    yield from _both_sides(block, "branch", (c.ANGMIN, c.ANGMAX), step)
