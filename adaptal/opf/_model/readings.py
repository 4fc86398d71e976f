"""A point of the program, block by block, in the units of the case."""

from typing import NamedTuple

import numpy as np

from ..._core.matrices import Vector
from .program import Block, Kind, Program


class Reading(NamedTuple):
    block: Block
    raw: Vector
    multiplier: Vector
    """Both as the solver has them. A multiplier is positive at an upper bound."""

    def converted(self, raw: Vector) -> Vector:
        if self.block.squared:
            raw = np.copysign(np.sqrt(np.abs(raw)), raw)
        return raw * self.block.unit

    @property
    def value(self) -> Vector:
        return self.converted(self.raw)

    @property
    def price(self) -> Vector:
        """The multiplier in $/h for one unit of `value`."""
        slope = 2 * np.sqrt(np.abs(self.raw)) if self.block.squared else 1.0
        return self.multiplier * slope / self.block.unit


def readings_of(
    program: Program, x: Vector, c: Vector, y: Vector, z: Vector
) -> dict[Kind, Reading]:
    """Of a variable and a constraint of one kind, the variable."""
    return {
        kind: Reading(block, values[block.indices], multipliers[block.indices])
        for blocks, values, multipliers in ((program.constraints, c, y), (program.variables, x, z))
        for kind, block in blocks.items()
    }
