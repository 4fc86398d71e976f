"""A nonlinear program put together block by block, each block tied to rows of the case."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import accumulate
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._core.matrices import Indices, Vector
from ..._problem.problem import Problem
from .branches import Flows
from .functions import OpfFunctions
from .monomials import Monomials

Keys: TypeAlias = NDArray[np.int64]
Rows: TypeAlias = NDArray[np.intp]

KIND_SHIFT, ROW_SHIFT = 56, 24


class Kind(IntEnum):
    """What a variable or a constraint stands for."""

    ANGLE = auto()
    MAGNITUDE = auto()
    REAL_VOLTAGE = auto()
    IMAGINARY_VOLTAGE = auto()
    ACTIVE_POWER = auto()
    REACTIVE_POWER = auto()
    TRANSFER = auto()
    REACTIVE_FROM = auto()
    REACTIVE_TO = auto()
    ACTIVE_COST = auto()
    REACTIVE_COST = auto()
    TRANSFER_COST = auto()
    ACTIVE_BALANCE = auto()
    REACTIVE_BALANCE = auto()
    FLOW = auto()
    FLOW_FROM = auto()
    FLOW_TO = auto()
    ANGLE_DIFFERENCE = auto()
    CAPABILITY_UPPER = auto()
    CAPABILITY_LOWER = auto()
    POWER_FACTOR = auto()
    ACTIVE_FLOW_FROM = auto()
    ACTIVE_FLOW_TO = auto()
    REACTIVE_FLOW_FROM = auto()
    REACTIVE_FLOW_TO = auto()
    SHED = auto()
    LOAD_FACTOR = auto()
    RELIEF = auto()
    CHARGE = auto()
    DISCHARGE = auto()
    ENERGY = auto()
    MOVE = auto()
    COPIES = auto()


@dataclass(frozen=True)
class Block:
    """Variables, or constraints, of one kind."""

    kind: Kind
    indices: Indices
    """Their places in x or in c."""
    rows: Rows
    """Their rows in the case's table."""
    pieces: ArrayLike
    """Tells apart those that share a row."""
    lower: Vector
    upper: Vector
    unit: Vector
    """How many MW, degrees and so on make 1."""
    squared: bool
    """Whether the model holds the square of the quantity."""

    def keys(self) -> Keys:
        rows = self.rows.astype(np.int64)
        return (int(self.kind) << KIND_SHIFT) + (rows << ROW_SHIFT) + np.asarray(self.pieces)


class Blocks(dict[Kind, Block]):
    """All the variables, or all the constraints, in order."""

    size = 0

    def add(
        self,
        kind: Kind,
        rows: Rows,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        *,
        unit: ArrayLike = 1.0,
        squared: bool = False,
        pieces: ArrayLike = 0,
    ) -> Indices:
        indices = np.arange(self.size, self.size + rows.size, dtype=np.int32)
        low, high, units = (np.full(rows.size, given, float) for given in (lower, upper, unit))
        self[kind] = Block(kind, indices, rows, pieces, low, high, units, squared)
        self.size += rows.size
        return indices

    def bounds(self) -> tuple[Vector, Vector]:
        lower, upper = zip(*((block.lower, block.upper) for block in self.values()), strict=True)
        return np.concatenate(lower), np.concatenate(upper)

    def identities(self) -> Keys:
        return np.concatenate([block.keys() for block in self.values()])


class Program:
    """What a formulation writes into."""

    def __init__(self, flow_variables: bool = False) -> None:
        self.flow_variables = flow_variables
        """Whether the flows are variables, and every inequality is linear."""
        self.variables, self.constraints = Blocks(), Blocks()
        self.flows: Flows | None = None
        self._starts: list[Vector] = []
        self._cost = [_monomials(np.zeros(0, np.int32), 0.0, np.zeros(0, np.int32), 0)]
        self._terms: list[Monomials] = []
        self._constants: list[tuple[Indices, Vector]] = []

    def add_variables(
        self,
        kind: Kind,
        rows: Rows,
        start: Vector,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        unit: float = 1.0,
        pieces: ArrayLike = 0,
    ) -> Indices:
        self._starts.append(np.clip(start, lower, upper))
        return self.variables.add(kind, rows, lower, upper, unit=unit, pieces=pieces)

    def add_defined(
        self,
        kind: Kind,
        rows: Rows,
        start: Vector,
        lower: ArrayLike,
        upper: ArrayLike,
        unit: float = 1.0,
        power: int = 1,
    ) -> tuple[Indices, Indices]:
        """Variables u, and equations … − uᵖ = 0 to which the caller adds their definitions."""
        variables = self.add_variables(kind, rows, start, lower, upper, unit)
        equations = self.constraints.add(kind, rows, 0, 0, unit=unit)
        self.add_terms(equations, -1, variables, power)
        return variables, equations

    def start(self) -> Vector:
        return np.concatenate(self._starts)

    def add_terms(
        self, rows: Indices, coefficients: ArrayLike, variables: Indices, power: int = 1
    ) -> None:
        """c[rows] += coefficients · x[variables] ** power."""
        self._terms.append(_monomials(rows, coefficients, variables, power))

    def add_constants(self, rows: Indices, values: Vector) -> None:
        """c[rows] += values."""
        self._constants.append((rows, values))

    def add_cost(self, coefficients: ArrayLike, variables: Indices, power: int = 1) -> None:
        """f += Σ coefficients · x[variables] ** power."""
        self._cost.append(_monomials(np.zeros_like(variables), coefficients, variables, power))

    def include(
        self, parts: Sequence["Program"], weights: Sequence[float]
    ) -> tuple[list[int], list[int]]:
        """Begin with these programs, side by side. Returns where their columns and rows begin."""
        columns = [0, *accumulate(part.variables.size for part in parts)]
        rows = [0, *accumulate(part.constraints.size for part in parts)]
        starts = np.concatenate([part.start() for part in parts])
        box = np.hstack([part.variables.bounds() for part in parts])
        self.add_variables(Kind.COPIES, np.arange(columns[-1]), starts, box[0], box[1])
        box = np.hstack([part.constraints.bounds() for part in parts])
        self.constraints.add(Kind.COPIES, np.arange(rows[-1]), box[0], box[1])
        flows = []
        for part, weight, column, row in zip(parts, weights, columns, rows, strict=False):
            self._cost.append(_join(part._cost).moved(0, column, weight))
            self._terms.append(_join(part._terms).moved(row, column))
            self._constants += [(targets + row, values) for targets, values in part._constants]
            flows += [part.flows.moved(row, column)] if part.flows else []
        if flows:
            coordinates, *arrays = zip(*flows, strict=True)
            self.flows = Flows(coordinates[0], *map(np.concatenate, arrays))
        return columns, rows

    def problem(self, name: str) -> Problem:
        n, m = self.variables.size, self.constraints.size
        constants = np.zeros(m)
        for rows, values in self._constants:
            np.add.at(constants, rows, values)
        cost, terms = _join(self._cost), _join(self._terms)
        self.functions = functions = OpfFunctions(n, cost, constants, terms, self.flows)
        bounds = *self.variables.bounds(), *self.constraints.bounds()
        return Problem._from_functions(functions, n, m, self.start(), *bounds, name=name, x_scale=1)


def _monomials(rows: Indices, coefficients: ArrayLike, variables: Indices, power: int) -> Monomials:
    values = np.full(rows.size, coefficients, float)
    kept = values != 0
    return Monomials(
        rows[kept], variables[kept], np.full(kept.sum(), power, np.int32), values[kept]
    )


def _join(groups: list[Monomials]) -> Monomials:
    return Monomials(*map(np.concatenate, zip(*groups, strict=True)))
