"""Complementarity rows as a ≥ 0, b ≥ 0, aᵀb ≤ 0 (Andreani, Haeser, Schuverdt, Secchin, Silva)."""

import math
from typing import Any

import casadi
from casadi import SX

from .expressions import Expression
from .segments import Segments


class Reformulation:
    """The file's rows and variables, followed by those that its complementarity rows need.

    A row c that complements l ≤ v has c ≥ 0 and adds (v − l)c to aᵀb; one that complements v ≤ u
    has c ≤ 0 and adds (v − u)c. With both bounds, a new variable q ≥ 0 is c's negative part: the
    row is c + q ≥ 0, and adds (v − l)(c + q) + (u − v)q. With neither, c = 0.

    `matrix` holds the linear parts of the file's rows, as a ``csr_array``.
    """

    def __init__(self, segments: Segments, matrix: Any) -> None:
        self.rows: list[Expression] = [segments.rows[i] for i in range(segments.header.rows)]
        self.row_bounds = list(segments.row_bounds)
        self.variable_bounds = list(segments.variable_bounds)
        self.factors: list[tuple[int, int, float]] = []
        """Each row in aᵀb, with the variable and the bound whose difference multiplies it."""
        self._expressions, self._matrix = segments.expressions, matrix
        self._added: dict[int, SX] = {}
        products = [self._product(*complement) for complement in segments.complements]
        if self.factors:
            self.rows.append(casadi.sum1(casadi.vcat(products)))
            self.row_bounds.append((-math.inf, 0.0))
        self.symbols = self._expressions.symbols | self._added

    def _product(self, row: int, variable: int, has_lower: bool, has_upper: bool) -> SX:
        """Bound the row, and return its part of aᵀb."""
        lower, upper = self.variable_bounds[variable]
        has_lower, has_upper = has_lower and lower > -math.inf, has_upper and upper < math.inf
        if has_lower and has_upper and lower == upper:
            return SX(0)  # The variable is at both bounds, which leaves the row free.
        self.row_bounds[row] = (
            -math.inf if has_upper and not has_lower else 0.0,
            math.inf if has_lower else 0.0,
        )
        if not (has_lower or has_upper):
            return SX(0)
        v, product = self._expressions.variable(variable), SX(0)
        if has_lower and has_upper:
            q = self._added[len(self.variable_bounds)] = SX.sym(f"q{row}")
            self.variable_bounds.append((0.0, math.inf))
            self.rows[row] += q
            product = (upper - v) * q
        bound = lower if has_lower else upper
        self.factors.append((row, variable, bound))
        return product + (v - bound) * (self.rows[row] + self._linear_part(row))

    def _linear_part(self, row: int) -> SX:
        part = slice(*self._matrix.indptr[row : row + 2])
        columns, values = self._matrix.indices[part].tolist(), self._matrix.data[part].tolist()
        return self._expressions.linear(zip(columns, values, strict=True))
