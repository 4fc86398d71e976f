"""What an MPS file states, and the problem that it means."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._core.matrices import Sparse, Symmetric, Vector
from ..._problem.problem import Problem
from ..quadratic import QuadraticFunctions, compressed_rows
from .fields import LineError, quoted


class Stated(NamedTuple):
    value: float
    line: int


_ZERO = Stated(0.0, 0)


@dataclass
class Program:
    """Rows and columns are numbered in the file's order, the N rows among them."""

    rows: dict[str, int] = field(default_factory=dict)
    row_types: list[str] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    entries: dict[tuple[int, int], float] = field(default_factory=dict)
    curvature: dict[tuple[int, int], float] = field(default_factory=dict)
    """The lower triangle of Q."""
    rhs: dict[int, Stated] = field(default_factory=dict)
    ranges: dict[int, Stated] = field(default_factory=dict)
    lower: dict[int, Stated] = field(default_factory=dict)
    upper: dict[int, Stated] = field(default_factory=dict)
    objective: int | None = None
    maximize: bool = False
    _remarks: dict[str, list[int]] = field(default_factory=dict)

    def remark(self, line: int, text: str) -> None:
        """Note a reading that other programs may not share."""
        self._remarks.setdefault(text, []).append(line)

    def remarks(self) -> Iterator[tuple[int, str]]:
        for text, lines in self._remarks.items():
            yield min(lines), text + f" ({len(lines)} such lines)" * (len(lines) > 1)

    def problem(self) -> Problem:
        kept = [row for row, kind in enumerate(self.row_types) if kind != "N"]
        n, m = len(self.columns), len(kept)
        xl, xu = self._column_bounds()
        cl, cu = np.array([self._row_bounds(row) for row in kept]).reshape(m, 2).T
        x0 = np.clip(0.0, xl, xu)
        return Problem._from_functions(
            self._functions(kept), n, m, x0, xl, xu, cl, cu, maximize=self.maximize
        )

    def _functions(self, kept: list[int]) -> QuadraticFunctions:
        n, place = len(self.columns), {row: i for i, row in enumerate(kept)}
        cost, matrix = np.zeros(n), {}
        for (row, column), value in self.entries.items():
            if row in place:
                matrix[place[row], column] = value
            elif row == self.objective:
                cost[column] = value
        rhs = _ZERO if self.objective is None else self.rhs.get(self.objective, _ZERO)
        return QuadraticFunctions(
            0.0 - rhs.value,
            cost,
            Symmetric(*compressed_rows(self.curvature, n)),
            Sparse(*compressed_rows(matrix, len(kept)), n),
        )

    def _row_bounds(self, row: int) -> tuple[float, float]:
        kind, (rhs, line) = self.row_types[row], self.rhs.get(row, _ZERO)
        width = self.ranges[row].value if row in self.ranges else 0.0 if kind == "E" else math.inf
        downwards = kind == "L" or (kind == "E" and width < 0)
        if math.isinf(rhs) and (math.isfinite(width) or downwards != (rhs > 0)):
            name = quoted(list(self.rows)[row])
            raise LineError(f"row {name} cannot have the right-hand side {rhs}", line)
        if math.isinf(width):
            return (-math.inf, rhs) if downwards else (rhs, math.inf)
        return (rhs - abs(width), rhs) if downwards else (rhs, rhs + abs(width))

    def _column_bounds(self) -> tuple[Vector, Vector]:
        xl, xu = np.zeros(len(self.columns)), np.full(len(self.columns), np.inf)
        for column, (value, _) in self.lower.items():
            xl[column] = value
        for column, (value, line) in self.upper.items():
            xu[column] = value
            if value < 0 and column not in self.lower:
                xl[column] = -np.inf
                self.remark(
                    line,
                    "a column with a negative upper bound and no stated lower bound gets the "
                    "lower bound -inf, not 0; an MI or LO line says which is meant",
                )
        for column in np.flatnonzero((xl > xu) | (xl == np.inf) | (xu == -np.inf))[:1].tolist():
            raise LineError(
                f"no value of column {quoted(list(self.columns)[column])} lies between its "
                f"lower bound {xl[column]} and its upper bound {xu[column]}",
                max(side.get(column, _ZERO).line for side in (self.lower, self.upper)),
            )
        return xl, xu
