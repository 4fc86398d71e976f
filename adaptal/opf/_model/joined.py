"""Copies of the network model side by side in one program, for a few linear rows to join."""

from collections.abc import Sequence

import numpy as np

from ..._core.matrices import Indices, Vector
from ..._core.result import Result
from .model import OpfModel
from .program import Kind, Program, Rows


class Joined:
    """The objective is the sum of the copies', each times its weight."""

    def __init__(self, models: Sequence[OpfModel], weights: Sequence[float]) -> None:
        self.models, self._weights, self.program = models, weights, Program()
        self.base = models[0].network.base
        """The MW that make 1 in the joining rows."""
        self._columns, self._rows = self.program.include([m.program for m in models], weights)

    def variables(self, copy: int, kind: Kind) -> Indices:
        return self.models[copy].program.variables[kind].indices + self._columns[copy]

    def scale(self, copy: int) -> float:
        """A copy with a tiny load has a base of its own."""
        return self.models[copy].network.base / self.base

    def limit_moves(
        self, pairs: Sequence[tuple[int, int]], mw: Vector
    ) -> list[tuple[Rows, Indices]]:
        """|P − P′| ≤ `mw` between each pair of copies, for the units that run in both.

        `mw` has an entry for each row of the generator table. Returns, for each pair, those rows
        and their constraints.
        """
        shared = []
        for pair in pairs:
            first, second = (self.models[copy].network.generators.rows for copy in pair)
            units, *places = np.intersect1d(first, second, return_indices=True)
            limited = np.isfinite(mw[units])
            shared.append((units[limited], [each[limited] for each in places]))
        every = np.concatenate([np.zeros(0, np.intp), *(units for units, _ in shared)])
        limit = mw[every] / self.base
        rows = self.program.constraints.add(Kind.MOVE, every, -limit, limit, unit=self.base)
        groups = np.split(rows, np.cumsum([units.size for units, _ in shared]))
        for pair, (units, places), group in zip(pairs, shared, groups, strict=False):
            for sign, copy, place in zip((-1, 1), pair, places, strict=True):
                output = self.variables(copy, Kind.ACTIVE_POWER)[place]
                self.program.add_terms(group, sign * self.scale(copy), output)
            self._drop_implied_bounds(pair, [place[mw[units] == 0] for place in places])
        return [(units, group) for (units, _), group in zip(shared, groups, strict=False)]

    def _drop_implied_bounds(self, pair: tuple[int, int], places: list[Rows]) -> None:
        """A unit that cannot move has its limits once, or their price would land on its ties."""
        box, copies = self.program.variables[Kind.COPIES], zip(pair, places, strict=True)
        first, second = (self.variables(copy, Kind.ACTIVE_POWER)[at] for copy, at in copies)
        ratio = self.scale(pair[0]) / self.scale(pair[1])
        free = box.lower[second] < box.upper[second]
        box.lower[second[free & (box.lower[second] <= ratio * box.lower[first])]] = -np.inf
        box.upper[second[free & (box.upper[second] >= ratio * box.upper[first])]] = np.inf

    def part(self, copy: int, result: Result) -> Result:
        """The result as that of one copy, with multipliers for a weight of 1."""
        columns, rows = (slice(*ends[copy : copy + 2]) for ends in (self._columns, self._rows))
        x, weight = result.x[columns], self._weights[copy]
        own = {"x": x, "y": result.y[rows] / weight, "z": result.z[columns] / weight}
        return Result({**result, **own, "fun": self.models[copy].problem.objective(x)})
