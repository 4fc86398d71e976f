"""What `solve_opf` returns."""

import json
import math
from os import PathLike
from pathlib import Path

import numpy as np

from ..._core.result import Result
from ..._studies.plain import plain
from .. import columns as col
from .._files import write_case
from .._model import OpfModel
from .limits import limit_tables
from .tables import Columns, element_tables

_MOST_LINES = 20


class Solution:
    """The outcome of an optimal power flow. ``print`` it for a summary.

    A table is a dict of NumPy columns, in the case's order and in MW, MVAr, p.u., degrees and
    $/MWh. Without `success`, every figure that the solver would give is NaN.

    Attributes
    ----------
    success, status, message
        As in `result`.
    cost : float
        In $/h.
    load, generation, losses : float
        In MW: the fixed load, the sum of `pg`, and what branches and DC lines lose.
    buses, generators, branches, dc_lines : table
    binding : table
        The limits that bind, with their shadow prices. Empty without `success`.
    violations : table
        The balances and limits that a failed solve left most violated. Empty with `success`.
    case : Case or None
        The case with MATPOWER's result columns filled in. None without `success`.
    form : str
    result : adaptal.Result
        The solver's own, in the model's per-unit variables.
    """

    def __init__(self, model: OpfModel, result: Result, dc_lines: bool) -> None:
        case, form = model.case, model.form
        self._name, self._model, self.result, self.form = case.name, model, result, form
        self.success, self.status = bool(result.success), result.status
        self.message: str = result.message
        point = last_point(result)
        self.case = model.solved_case(*point) if self.success else None
        self.buses, self.generators, self.branches, self.dc_lines = element_tables(
            self.case or case, solved=self.success, ac=form != "dc", dc_lines=dc_lines
        )
        limits = model.limits(*point)
        self.binding, self.violations = limit_tables(case, limits, solved=self.success)
        self.load = float(case.bus[self.buses["in_service"], col.PD].sum())
        self.cost = self.generation = self.losses = math.nan
        if self.success:
            self.cost = float(result.fun)
            self.generation = _total(self.generators, "pg")
            self.losses = _total(self.branches, "loss") + _total(self.dc_lines, "loss")

    def summary(self, *, tables: bool = False) -> str:
        """The totals and the first lines of the dispatch and the limits; with `tables`, all."""
        lines = {
            "case": f"{self._name} ({self.form})",
            "status": self.status.name + " (no solution)" * (not self.success),
            "message": self.message,
            "solver": "{method}, {nit} iterations, {time:.3g} s".format(**self.result),
        }
        shown = [self.violations]
        if self.success:
            live = self.buses["in_service"]
            price, vm = self.buses["price"][live], self.buses["vm"][live]
            lines |= {
                "cost": f"{self.cost:z.2f} $/h",
                "load": f"{self.load:z.3f} MW",
                "generation": f"{self.generation:z.3f} MW",
                "losses": f"{self.losses:z.3f} MW",
                "prices": f"{price.min():z.3f} to {price.max():z.3f} $/MWh",
            }
            if self.form != "dc":
                lines["voltages"] = f"{vm.min():.4f} to {vm.max():.4f} p.u."
            shown = [*self._tables().values()] if tables else [self.generators, self.binding]
        head = "\n".join(f"{name:<12}{value}" for name, value in lines.items())
        texts = (table.text(None if tables else _MOST_LINES) for table in shown if table.count)
        return "\n\n".join([head, *texts])

    def to_json(self) -> str:
        """One object: the fields of `result`, the totals, and each table as a list of rows."""
        fields = {
            "case": self._name,
            "form": self.form,
            **self.result,
            "fun": self.cost,
            **{name: getattr(self, name) for name in ("load", "generation", "losses")},
            **{name: table.records() for name, table in self._tables().items()},
        }
        return json.dumps(plain(fields), allow_nan=False)

    def to_csv(self, folder: str | PathLike[str]) -> None:
        """Write each table into `folder`, as buses.csv, generators.csv and so on."""
        path = Path(folder).expanduser()
        path.mkdir(parents=True, exist_ok=True)
        # Empty tables too, so that none is left over from another solution.
        for name, table in self._tables().items():
            table.to_csv(path / f"{name}.csv")

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solved case as a file that MATPOWER can load."""
        if self.case is None:
            raise ValueError(f"there is no solution to save: the solve ended as {self.status}")
        write_case(self.case, Path(path).expanduser())

    def _tables(self) -> dict[str, Columns]:
        names = ("buses", "generators", "branches", "dc_lines", "binding", "violations")
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        outcome = f"{self.cost:.2f} $/h" if self.success else f"not solved ({self.status})"
        return f"<Solution of {self._name} ({self.form}): {outcome}>"


def last_point(result: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x, y and z. A failed solve may have left multipliers that are not finite."""
    y, z = (np.nan_to_num(result[name], posinf=0, neginf=0) for name in "yz")
    return result.x, y, z


def _total(table: Columns, name: str) -> float:
    return float(table[name][table["in_service"]].sum())
