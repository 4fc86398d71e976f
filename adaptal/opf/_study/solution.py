"""What `solve_opf`, `loadability` and `power_flow` return."""

import json
import math
from os import PathLike
from pathlib import Path

import numpy as np

from ..._core.result import Result, Status
from ..._core.text_files import user_path
from ..._studies.plain import plain
from .. import columns as col
from .._case import Case
from .._files import write_case
from .._model import OpfModel
from .._model.costs import cost_of
from .._model.program import Kind
from .diagnosis import Diagnosis
from .limits import limit_tables, violated_table
from .summary import aligned, head_lines
from .tables import Columns, element_tables

LOCAL_VERDICT = "Found no feasible point."

_MOST_LINES = 20
_TOTALS = ("load", "generation", "losses", "shed", "factor")
_TABLES = ("buses", "generators", "branches", "dc_lines", "binding", "violations", "diagnosis")


class Solution:
    """The outcome of a power flow, optimal or not. ``print`` it for a summary.

    A table is a dict of NumPy columns, in the case's order and in MW, MVAr, p.u., degrees and
    $/MWh. Without `success`, every figure that the solver would give is NaN.

    Attributes
    ----------
    success, status, message
        As in `result`, unless the diagnosis knows better.
    cost : float
        Of the generation, in $/h. NaN for a case without costs.
    load, generation, losses : float
        In MW: the fixed load, the sum of `pg`, and what branches and DC lines lose.
    shed : float
        The MW of `load` that were dropped.
    factor : float
        What `loadability` has multiplied the loads by; otherwise 1.
    buses, generators, branches, dc_lines : table
    binding : table
        The limits that bind, with their shadow prices. Empty without `success`.
    violations : table
        The balances and limits that a failed solve left most violated. With `success`, those that
        a power flow violates.
    diagnosis : table
        Without `success`: the sums that do not add up, and the limits that would have to move.
    repaired : Case or None
        The case with those limits moved, if a solve has shown that it then has a solution.
    case : Case or None
        The case with MATPOWER's result columns filled in. None without `success`.
    form : str
    result : adaptal.Result
        The solver's own, in the model's per-unit variables.
    """

    def __init__(self, model: OpfModel, result: Result, found: Diagnosis | None = None) -> None:
        case, form = model.case, model.form
        self._name, self._model, self.result, self.form = case.name, model, result, form
        self.success, self.status = bool(result.success), result.status
        self.message: str = result.message
        point = last_point(result)
        self.case = model.solved_case(*point) if self.success else None
        self.buses, self.generators, self.branches, self.dc_lines = element_tables(
            self.case or case, solved=self.success, ac=form != "dc", dc_lines=model.dc_lines
        )
        limits, optimized = model.limits(*point), model.goal.objective != "none"
        self.binding, self.violations = limit_tables(case, limits, solved=self.success)
        if self.success and not optimized:
            self.binding = limit_tables(case, [], solved=True)[0]
            self.violations = violated_table(case, limits)
        self._explain(Diagnosis(case) if found is None or self.success else found)
        self._account_for_load()
        self.cost = self.generation = self.losses = math.nan
        if self.case is not None:
            self.cost = self._cost(self.case)
            self.generation = _total(self.generators, "pg")
            self.losses = _total(self.branches, "loss") + _total(self.dc_lines, "loss")

    def _explain(self, found: Diagnosis) -> None:
        self.diagnosis, self.repaired = found.table(), found.repaired
        if found.certain:
            self.status = Status.infeasible
        if found.feasible_point is not None:
            self.message += " The case is feasible, though: try another method or form."
        elif found.certain or (found.moves and self.status == Status.infeasible):
            local = "" if found.certain else LOCAL_VERDICT
            self.message = " ".join([local, *found.sentences()]).lstrip()
        else:
            self.message = " ".join([self.message, *found.sentences()])

    def _account_for_load(self) -> None:
        """The solved case has the load that is served, and the table has the demand."""
        goal, buses, unknown = self._model.goal, self.buses, 0.0 if self.success else math.nan
        self.shed, self.factor = unknown, 1.0
        model, x = self._model, self.result.x
        if goal.shed is not None or goal.storage:
            buses["pd"], buses["qd"] = model.case.bus[:, [col.PD, col.QD]].T.copy()
        if goal.shed is not None:
            buses["shed"] = model.by_bus(Kind.SHED, x) + unknown
            self.shed = _total(buses, "shed")
        if goal.storage:
            buses["storage"] = (
                model.by_bus(Kind.DISCHARGE, x) - model.by_bus(Kind.CHARGE, x) + unknown
            )
        if goal.objective == "load":
            self.factor = float(self.result.x[-1]) + unknown
        if goal.objective != "cost":  # The multipliers are not in dollars.
            buses["price"][:] = buses["price_q"][:] = math.nan
        self.load = _total(buses, "pd")

    def _cost(self, solved: Case) -> float:
        goal, network = self._model.goal, self._model.network
        if goal.objective == "cost":
            return float(self.result.fun) - (goal.shed or 0.0) * self.shed
        return cost_of(solved, network.generators.rows, network.dc_lines.rows)

    def summary(self, *, tables: bool = False) -> str:
        """The totals and the first lines of the dispatch and the limits; with `tables`, all."""
        lines = head_lines(self._name, self.form, self.status, self.message, self.result)
        shown = [self.diagnosis if self.diagnosis.count else self.violations]
        if self.success:
            lines |= self._totals()
            main = [self.generators, self.binding, self.violations]
            shown = [*self._tables().values()] if tables else main
        texts = (table.text(None if tables else _MOST_LINES) for table in shown if table.count)
        return "\n\n".join([aligned(lines), *texts])

    def _totals(self) -> dict[str, str]:
        goal, live = self._model.goal, self.buses["in_service"]
        price, vm = self.buses["price"][live], self.buses["vm"][live]
        lines = {
            "factor": f"{self.factor:.5f}" * (goal.objective == "load"),
            "cost": f"{self.cost:z.2f} $/h" * math.isfinite(self.cost),
            "load": f"{self.load:z.3f} MW",
            "shed": f"{self.shed:z.3f} MW" * (goal.shed is not None),
            "generation": f"{self.generation:z.3f} MW",
            "losses": f"{self.losses:z.3f} MW",
            "prices": f"{price.min():z.3f} to {price.max():z.3f} $/MWh"
            * (goal.objective == "cost"),
            "voltages": f"{vm.min():.4f} to {vm.max():.4f} p.u." * (self.form != "dc"),
        }
        return {name: text for name, text in lines.items() if text}

    def plot(self, folder: str | PathLike[str] = ".") -> list[Path]:
        """Draw the voltages, loadings and prices as PNG and PDF, and return the PNG files.

        A figure with nothing to show is left out, as all are without `success`.
        """
        # Imported here because matplotlib is slow to load.
        from ..._studies.report.style import save_figures
        from .solution_plots import solution_figures

        figures = solution_figures(self._model.case, self.buses, self.branches)
        return save_figures(figures, user_path(folder), self._name)

    def to_json(self) -> str:
        """One object: the fields of `result`, the totals, and each table as a list of rows."""
        fields = {
            "case": self._name,
            "form": self.form,
            **self.result,
            "fun": self.cost,
            **{name: getattr(self, name) for name in ("status", "message", *_TOTALS)},
            **{name: table.records() for name, table in self._tables().items()},
        }
        return json.dumps(plain(fields), allow_nan=False)

    def to_csv(self, folder: str | PathLike[str]) -> None:
        """Write each table into `folder`, as buses.csv, generators.csv and so on."""
        path = user_path(folder)
        path.mkdir(parents=True, exist_ok=True)
        # Empty tables too, so that none is left over from another solution.
        for name, table in self._tables().items():
            table.to_csv(path / f"{name}.csv")

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solved case as a file that MATPOWER can load."""
        if self.case is None:
            raise ValueError(f"there is no solution to save: the solve ended as {self.status}")
        write_case(self.case, user_path(path))

    def _tables(self) -> dict[str, Columns]:
        return {name: getattr(self, name) for name in _TABLES}

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        cost = f"{self.cost:.2f} $/h" if math.isfinite(self.cost) else "solved"
        outcome = cost if self.success else f"not solved ({self.status})"
        return f"<Solution of {self._name} ({self.form}): {outcome}>"


def cause_of(failed: Solution) -> str:
    """Its message, to follow one that has given the verdict already."""
    return failed.message.removeprefix(LOCAL_VERDICT).lstrip()


def last_point(result: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x, y and z. A failed solve may have left multipliers that are not finite."""
    y, z = (np.nan_to_num(result[name], posinf=0, neginf=0) for name in "yz")
    return result.x, y, z


def _total(table: Columns, name: str) -> float:
    return float(table[name][table["in_service"]].sum())
