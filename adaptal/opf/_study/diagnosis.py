"""Why a case has no solution: what arithmetic shows, and a few limits whose move would mend it."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._core.clock import solve_clock
from ..._core.matrices import Vector
from ..._core.result import Result
from ..._driver.solve import solve
from .. import columns as col
from .._case import Case, CaseError
from .._model import ElasticModel, OpfModel
from .._model.faults import label
from .._model.program import Kind
from .arithmetic import Imbalance, amount, unsupplied
from .limits import element_of
from .tables import Columns, from_lines

_LIMITS = {
    ("gen", col.PMIN): ("Pmin", "MW"),
    ("gen", col.PMAX): ("Pmax", "MW"),
    ("gen", col.QMIN): ("Qmin", "MVAr"),
    ("gen", col.QMAX): ("Qmax", "MVAr"),
    ("bus", col.VMIN): ("Vmin", "p.u."),
    ("bus", col.VMAX): ("Vmax", "p.u."),
    ("bus", col.PD): ("load", "MW"),
    ("bus", col.QD): ("reactive load", "MVAr"),
    ("branch", col.RATE_A): ("rating", "MVA"),
    ("branch", col.ANGMIN): ("angle min", "degrees"),
    ("branch", col.ANGMAX): ("angle max", "degrees"),
}
COLUMNS = {
    **{"element": str, "number": int, "limit": str, "bound": float, "needed": float},
    **{"unit": str, "checked": bool},
}
_ROUNDS, _STEPS = 3, 300
_NO_RELIEF, _SLIGHT = 1e-6, 1e-4  # The second is over the largest relief.
_MARGINS = 1.01, 1.1, 1.5  # The least move leaves a single feasible point, which is hard to find.
_MOST_DESCRIBED = 5


class Move(NamedTuple):
    table: str
    row: int
    column: int
    change: float


@dataclass
class Diagnosis:
    case: Case
    imbalances: Sequence[Imbalance] = ()
    moves: list[Move] = field(default_factory=list)
    repaired: Case | None = None
    """The case after the moves, if a solve has shown that it has a solution."""
    feasible_point: Vector | None = None
    """Where no limit has to move after all: a point of the model that failed."""

    # The solve then only serves to show where the violations gather.
    steps_when_certain = 100

    @property
    def certain(self) -> bool:
        """Whether arithmetic proves that there is no solution."""
        return any(imbalance.certain for imbalance in self.imbalances)

    def sentences(self) -> list[str]:
        found = [imbalance.sentence for imbalance in self.imbalances[:_MOST_DESCRIBED]]
        if not self.moves:
            return found
        listed = "; ".join(map(self._described, self.moves[:_MOST_DESCRIBED]))
        listed = listed.removesuffix(".")  # That of "p.u."
        if (rest := len(self.moves) - _MOST_DESCRIBED) > 0:
            listed += f"; and {rest} more, in the table `diagnosis`"
        if self.repaired is None:
            return [
                *found,
                f"These limits are in the way, but moving them was not enough: {listed}.",
            ]
        return [*found, f"It can be solved after this change: {listed}."]

    def table(self) -> Columns:
        lines: list[tuple] = [
            ("island", each.buses[0], each.limit, each.bound, each.needed, each.unit, False)
            for each in self.imbalances
        ]
        for move in self.moves:
            (name, unit), now = _LIMITS[move.table, move.column], self._value(move)
            figures = now, now + move.change, unit, self.repaired is not None
            lines.append((*element_of(self.case, move.table, move.row), name, *figures))
        return from_lines("Diagnosis", COLUMNS, lines)

    def _value(self, move: Move) -> float:
        return float(getattr(self.case, move.table)[move.row, move.column])

    def _described(self, move: Move) -> str:
        (name, unit), now = _LIMITS[move.table, move.column], self._value(move)
        verb, element = "raise" if move.change > 0 else "lower", label(self.case, *move[:2])
        by, to = amount(abs(move.change), unit), amount(now + move.change, unit)
        return f"{verb} {name} of {element} by {by}, to {to}"


def diagnose(model: OpfModel, imbalances: Sequence[Imbalance], seconds: float) -> Diagnosis:
    """All its solves are by `auto`, and take about `seconds` at most."""
    with warnings.catch_warnings(action="ignore"):  # They would repeat the model's own.
        return _Search(model, seconds).diagnosis(imbalances)


class _Search:
    def __init__(self, model: OpfModel, seconds: float) -> None:
        self._model, self._deadline = model, solve_clock() + seconds

    def diagnosis(self, imbalances: Sequence[Imbalance]) -> Diagnosis:
        model = self._model
        dropped = _without_supply(model.case, imbalances)
        found = Diagnosis(model.case, imbalances, dropped)
        if (eased := self._least_relief(_moved(model.case, dropped))) is None:
            return found
        elastic, result = eased
        needed = _moves(elastic, result)
        if not (needed or dropped):
            found.feasible_point = model.carry_over(elastic, result.x, result.y, result.z)[0]
            return found
        for margin in _MARGINS if needed else (1.0,):
            moves = dropped + [_with_margin(model.case, move, margin) for move in needed]
            if self._solvable(repaired := _moved(model.case, moves), elastic, result):
                return Diagnosis(model.case, imbalances, moves, repaired)
        found.moves += [_with_margin(model.case, move, 1.0) for move in needed]
        return found

    def _least_relief(self, case: Case) -> tuple[ElasticModel, Result] | None:
        """Weights that fall with the last relief concentrate it (Candès, Wakin and Boyd)."""
        form, goal = "dc" if self._model.form == "dc" else "polar", self._model.goal
        best, weights, start = None, np.ones(1), None
        for _ in range(_ROUNDS):
            elastic = ElasticModel(case, form, self._model.dc_lines, goal, weights)
            result = self._solve(elastic, start)
            if not result.violation <= 1e-6 or (best is None and not result.success):
                break
            if best is not None and len(_moves(elastic, result)) >= len(_moves(*best)):
                break
            best, relief = (elastic, result), _relief(elastic, result)
            if len(_moves(*best)) <= 1:
                break
            weights, start = relief.max() / (relief + 0.01 * relief.max()), result.x
        return best

    def _solvable(self, case: Case, elastic: ElasticModel, result: Result) -> bool:
        try:
            model = OpfModel(case, self._model.form, self._model.dc_lines, goal=self._model.goal)
        except CaseError:
            return False
        near = model.carry_over(elastic, result.x, result.y, result.z)[0]
        return any(self._solve(model, start).success for start in (None, near))

    def _solve(self, model: OpfModel, start: Vector | None) -> Result:
        seconds = max(self._deadline - solve_clock(), 0.0)
        return solve(model.problem, x0=start, max_iter=_STEPS, time_limit=seconds)


def _without_supply(case: Case, imbalances: Sequence[Imbalance]) -> list[Move]:
    buses = [bus for each in unsupplied(imbalances) for bus in each.buses]
    return [
        Move("bus", int(row), column, -float(case.bus[row, column]))
        for column in (col.PD, col.QD)
        for row in np.flatnonzero(np.isin(case.bus[:, col.BUS_I], buses))
        if case.bus[row, column]
    ]


def _relief(elastic: ElasticModel, result: Result) -> Vector:
    return result.x[elastic.program.variables[Kind.RELIEF].indices]


def _moves(elastic: ElasticModel, result: Result) -> list[Move]:
    """The largest first, by the share of each limit."""
    relief = _relief(elastic, result)
    limits = [(give, k) for give in elastic.gives for k in range(give.rows.size)]
    least = max(_NO_RELIEF, _SLIGHT * relief.max(initial=0))
    moves = []
    for place in np.argsort(-relief)[: np.count_nonzero(relief > least)]:
        give, k = limits[place]
        moves.append(Move(give.table, int(give.rows[k]), give.column, relief[place] * give.step[k]))
    return moves


def _with_margin(case: Case, move: Move, margin: float) -> Move:
    """Rounded outwards to three digits. A unit's least output stops at 0."""
    size = margin * abs(move.change)
    digit = 10.0 ** (math.floor(math.log10(size)) - 2)
    change = math.copysign(digit * math.ceil(size / digit), move.change)
    if (move.table, move.column) == ("gen", col.PMIN) and case.gen[move.row, col.PMIN] > 0:
        change = max(change, -case.gen[move.row, col.PMIN])
    return move._replace(change=float(change))


def _moved(case: Case, moves: Sequence[Move]) -> Case:
    moved = case.copy()
    for move in moves:
        getattr(moved, move.table)[move.row, move.column] += move.change
    return moved
