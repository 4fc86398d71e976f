"""What `solve_secure` returns."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._core.matrices import Indices
from ..._core.names import abridged
from ..._core.result import Result
from ..._problem.problem import Problem
from ..._studies.tasks import Row
from .._model import Goal, OpfModel
from .._model.joined import Joined
from .._model.program import Kind
from .._study.edits import Scenario
from .._study.solution import Solution
from .._study.tables import Columns, from_lines
from .outcome import CoupledOutcome

if TYPE_CHECKING:
    from ..._studies.report.figures import Picture

_LEAST_PRICE, _LEAST_SHED = 1e-4, 1e-5  # Of the highest nodal price, and of the load.
_COLUMNS = {
    **{"scenario": str, "state": str, "binding": bool},
    **{"max_loading": float, "price": float, "shed": float, "cause": str},
}


class Joint(NamedTuple):
    """The problem of the base case and some scenarios."""

    joined: Joined
    problem: Problem
    labels: list[str]
    moves: list[Indices]
    """For each of them, the constraints that tie its dispatch to the base case's."""


class Screened(NamedTuple):
    scenario: Scenario
    splits: bool
    row: Row


class SecureDispatch(CoupledOutcome):
    """A dispatch that survives scenarios. ``print`` it for a summary.

    Attributes
    ----------
    success, status, message, form
        As in a `Solution`. Without `success` the solver's figures are NaN.
    cost, premium : float
        In $/h: of the base case's generation; and what security adds, with shed load at its price.
    shed : float
        The MW dropped, summed over the base case and all scenarios.
    base, plain : Solution
        The secure dispatch, and the cheapest one without regard to security.
    scenarios : table
        Each one's `state`, whether it is `binding`, its `max_loading` in %, the `price` in $/h of
        one more MW of redispatch, the MW `shed`, and the `cause` if no dispatch survives it.
        ``secure[label]`` is its `Solution`.
    dispatch : table
        Each unit's output in `base` and in `plain`.
    problem, result
        The last problem that was solved, and its result, with the iterations of all such
        problems and the time of the whole study.
    """

    _title = "Secure dispatch"
    _table_names = ("scenarios", "dispatch")

    def __init__(
        self,
        joint: Joint,
        result: Result,
        plain: Solution,
        screened: Sequence[Screened],
        cause: str,
    ) -> None:
        self._joint, self._model = joint, joint.joined.models[0]
        super().__init__(joint.problem, self._model.form, result, cause)
        self._screened = {str(each.scenario.label): each for each in screened}
        self.plain, self.base = plain, Solution(self._model, joint.joined.part(0, result))
        self.cost = self.base.cost
        self.premium = float(result.fun - plain.result.fun) if self.success else math.nan
        lines = [self._line(label) for label in self._screened]
        self.scenarios = from_lines("Scenarios", _COLUMNS, lines)
        self.shed = self.base.shed + float(np.nansum(self.scenarios["shed"]))
        sheds = self._model.goal.shed is not None
        self._totals = {"cost": "$/h", "premium": "$/h"} | ({"shed": "MW"} if sheds else {})
        units = {name: self.base.generators[name] for name in ("generator", "bus", "pg")}
        self.dispatch = Columns("Dispatch", units | {"plain_pg": plain.generators["pg"]})

    def __getitem__(self, label: str) -> Solution:
        """One way to run the grid in that scenario, within all its limits."""
        if label not in self._screened:
            raise KeyError(f"no scenario has the label {label!r}; `scenarios` lists them all")
        scenario, splits, row = self._screened[label]
        if splits or not self.success:
            raise KeyError(
                f"{label!r} has no solution: " + ("it splits the grid" if splits else self.message)
            )
        if label in self._joint.labels:
            copy = 1 + self._joint.labels.index(label)
            return Solution(
                self._joint.joined.models[copy], self._joint.joined.part(copy, self.result)
            )
        base = self._model
        model = OpfModel(
            scenario.applied_to(base.case), base.form, base.dc_lines, goal=Goal("none")
        )
        point = {"x": row["x"], "y": np.zeros(model.problem.m), "z": np.zeros(model.problem.n)}
        return Solution(model, Result({**self.result, **point, "fun": 0.0}))

    def _line(self, label: str) -> tuple:
        _, splits, row = self._screened[label]
        if splits or not self.success:
            state = (
                "splits the grid" if splits else "not survivable" if "cause" in row else "unknown"
            )
            return label, state, False, math.nan, math.nan, math.nan, row.get("cause", "")
        if label not in self._joint.labels:
            return label, "holds", False, row["max_loading"], 0.0, 0.0, ""
        joined, k = self._joint.joined, self._joint.labels.index(label)
        model, x = joined.models[k + 1], joined.part(k + 1, self.result).x
        price = abs(self.result.y[self._joint.moves[k]]).sum() / joined.base
        shed = model.by_bus(Kind.SHED, x).sum()
        sheds = shed > _LEAST_SHED * abs(self.base.load)
        binding = sheds or price > _LEAST_PRICE * np.nanmax(abs(self.base.buses["price"]))
        state = "sheds load" if sheds else "binds" if binding else "holds"
        return label, state, binding, model.max_loading(x), price, shed, ""

    def _findings(self) -> list[str]:
        table = self.scenarios
        states, counts = np.unique(table["state"], return_counts=True)
        listed = "; ".join(f"{state}: {count}" for state, count in zip(states, counts, strict=True))
        found = [f"Of {table.count} scenarios, {listed}."]
        if causes := [str(table["scenario"][k]) for k in self._binding()]:
            found.append(f"Security costs {self.premium:z.2f} $/h, because of {abridged(causes)}.")
        return found

    def _binding(self) -> np.ndarray:
        """The dearest first."""
        order = np.argsort(-self.scenarios["price"], kind="stable")
        return order[self.scenarios["binding"][order]]

    def _shown(self) -> list[Columns]:
        table = self.scenarios
        rows = self._binding() if self.success else np.flatnonzero(table["cause"])
        names = ("state", "max_loading", "price", "shed") if self.success else ("cause",)
        return [
            Columns(
                "Scenarios that matter", {name: table[name][rows] for name in ("scenario", *names)}
            )
        ]

    def _pictures(self) -> "list[Picture]":
        from ..._studies.report.figures import Picture
        from .plots import draw_redispatch

        caption = "How far security moves each unit from the cheapest dispatch."
        return [Picture("security", caption, partial(draw_redispatch, self.dispatch))]
