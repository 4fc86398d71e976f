"""What `solve_periods` returns."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._core.matrices import Indices
from ..._core.result import Result
from ..._problem.problem import Problem
from .._model.joined import Joined
from .._model.program import Kind, Rows
from .._study.solution import Solution
from .._study.tables import Columns, from_lines
from .outcome import CoupledOutcome
from .storage import Storage

if TYPE_CHECKING:
    from ..._studies.report.figures import Picture

_IDLE = 1e-3  # Of a storage unit's power.
_NEAR, _LEAST_PRICE = 1e-4, 1e-4  # In per unit; of the highest nodal price.


class Day(NamedTuple):
    """The problem over all periods, and where its parts are."""

    joined: Joined
    problem: Problem
    labels: list[str]
    hours: float
    storage: list[Storage]
    ramps: list[tuple[Rows, Indices]]
    """For each period after the first: the limited units, and their constraints."""
    energy: Indices


class Schedule(CoupledOutcome):
    """A dispatch over several periods. ``print`` it for a summary.

    Attributes
    ----------
    success, status, message, form, result
        As in a `Solution`. Without `success` the solver's figures are NaN.
    cost, shed : float
        Of the generation in $, and the load dropped in MWh, over all periods.
    periods : list of Solution
        One for each period, with prices in $/MWh.
    table, dispatch, prices : table
        Each period's totals, each unit's output and each bus's price.
    storage : table
        Each unit's charge and discharge in MW, and its energy in MWh at the end of each period.
    ramps : table
        Those that bind on the way into a period, with the $ that one more MW of change would save.
    problem : adaptal.Problem
    """

    _title = "Schedule"
    _table_names = ("table", "storage", "ramps", "dispatch", "prices")

    def __init__(self, day: Day, result: Result, cause: str = "") -> None:
        models = day.joined.models
        super().__init__(day.problem, models[0].form, result, cause)
        self._day = day
        self._totals = {"cost": "$"} | ({} if models[0].goal.shed is None else {"shed": "MWh"})
        self.periods = [
            Solution(model, day.joined.part(k, result)) for k, model in enumerate(models)
        ]
        self.cost = day.hours * sum(period.cost for period in self.periods)
        self.shed = day.hours * sum(period.shed for period in self.periods)
        self.storage, self.table = self._storage(), self._overview()
        self.ramps = self._ramps()
        self.dispatch = self._by_period("Dispatch", "generators", "generator", "pg")
        self.prices = self._by_period("Prices", "buses", "bus", "price")

    def _overview(self) -> Columns:
        columns = {"period": np.arange(1, len(self.periods) + 1), "label": self._day.labels}
        for name in ("cost", "load", "generation", "losses", *self._totals.keys() - {"cost"}):
            columns[name] = np.array([getattr(period, name) for period in self.periods])
        for name, extreme in (("min_price", np.fmin), ("max_price", np.fmax)):
            columns[name] = np.array([extreme.reduce(each.buses["price"]) for each in self.periods])
        return Columns("Periods", columns)

    def _by_period(self, title: str, table: str, element: str, quantity: str) -> Columns:
        tables = [getattr(period, table) for period in self.periods]
        periods = [np.full(each.count, k) for k, each in enumerate(tables, 1)]
        columns = {
            name: np.concatenate([each[name] for each in tables]) for name in (element, quantity)
        }
        return Columns(title, {"period": np.concatenate(periods), **columns})

    def _storage(self) -> Columns:
        day, x = self._day, self.result.x + (0.0 if self.success else np.nan)
        periods, units = np.indices(day.energy.shape).reshape(2, -1)
        buses = np.array([unit.bus for unit in day.storage], int)
        columns = {"period": periods + 1, "storage": units + 1, "bus": buses[units]}
        for kind in (Kind.CHARGE, Kind.DISCHARGE):
            powers: list = [
                x[day.joined.variables(k, kind)] * model.network.base if day.storage else []
                for k, model in enumerate(day.joined.models)
            ]
            columns[kind.name.lower()] = np.concatenate(powers)
        if self.success:
            # Without losses only their difference matters, and the solver leaves both mid-range.
            lossless = np.array([unit.efficiency == 1 for unit in day.storage], bool)[units]
            both = lossless * np.minimum(columns["charge"], columns["discharge"])
            columns["charge"], columns["discharge"] = (
                columns["charge"] - both,
                columns["discharge"] - both,
            )
        return Columns("Storage", columns | {"energy": x[day.energy.ravel()] * day.joined.base})

    def _ramps(self) -> Columns:
        day, lines = self._day, []
        moves, base = self.problem.constraints(self.result.x), day.joined.base
        least = _LEAST_PRICE * day.hours * abs(self.table["max_price"]).max()
        for period, (units, rows) in enumerate(day.ramps if self.success else (), 2):
            move, limit, price = moves[rows], self.problem.cu[rows], abs(self.result.y[rows]) / base
            for k in np.flatnonzero((limit - abs(move) <= _NEAR) & (price > least)):
                lines.append((period, units[k] + 1, base * move[k], price[k]))
        kinds = {"period": int, "generator": int, "change": float, "price": float}
        return from_lines("Binding ramps", kinds, lines)

    def _findings(self) -> list[str]:
        table, found = self.storage, []
        for number, unit in enumerate(self._day.storage, 1):
            both = np.minimum(table["charge"], table["discharge"]) > _IDLE * unit.power
            if periods := ", ".join(map(str, table["period"][both & (table["storage"] == number)])):
                found.append(
                    f"Storage {number} at bus {unit.bus} charges and discharges at once in period "
                    f"{periods}, to waste energy. A real unit may be unable to."
                )
        return found

    def _shown(self) -> list[Columns]:
        return [self.table, self.storage, self.ramps] if self.success else []

    def _pictures(self) -> "list[Picture]":
        from ..._studies.report.figures import Picture
        from .plots import draw_schedule

        caption = "The dispatch, the energy in storage, and the range of the nodal prices."
        draw = partial(draw_schedule, self.periods, self.table, self.storage, self._day.storage)
        return [Picture("schedule", caption, draw)]
