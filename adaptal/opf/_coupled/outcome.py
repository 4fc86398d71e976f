"""What the results of the coupled studies share: their summary and their files."""

import json
from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._core.result import Result, Status
from ..._core.text_files import user_path
from ..._problem.problem import Problem
from ..._studies.plain import plain
from .._study.solution import LOCAL_VERDICT
from .._study.summary import aligned, head_lines
from .._study.tables import Columns, as_table

if TYPE_CHECKING:
    from ..._studies.report.figures import Picture

_MOST_LINES = 48


class CoupledOutcome(ABC):
    _title: str
    _totals: dict[str, str]
    """The attributes that are single figures, with their units."""
    _table_names: tuple[str, ...]

    def __init__(self, problem: Problem, form: str, result: Result, cause: str) -> None:
        self.problem, self.form, self.result = problem, form, result
        self.success, self.status = bool(result.success), result.status
        self.message: str = result.message
        if cause:
            infeasible = self.status == Status.infeasible
            self.message = f"{LOCAL_VERDICT if infeasible else self.message} {cause}"

    @abstractmethod
    def _pictures(self) -> "list[Picture]":
        """Of a solution."""

    def _findings(self) -> list[str]:
        return []

    def _shown(self) -> list[Columns]:
        return [getattr(self, name) for name in self._table_names]

    def _head(self) -> dict[str, str]:
        lines = head_lines(self.problem.name, self.form, self.status, self.message, self.result)
        figures = {
            name: f"{getattr(self, name):z.2f} {unit}" for name, unit in self._totals.items()
        }
        return lines | (figures if self.success else {})

    def summary(self) -> str:
        """The totals, and the first lines of the main tables."""
        head = aligned(self._head())
        tables = [table.text(_MOST_LINES) for table in self._shown() if table.count]
        return "\n\n".join(filter(None, [head, "\n".join(self._findings()), *tables]))

    def to_json(self) -> str:
        """One object: the verdict, the totals, and each table as a list of rows."""
        fields: dict[str, Any] = {
            "case": self.problem.name,
            **{
                name: self.result[name]
                for name in ("method", "nit", "time", "violation", "stationarity")
            },
            **{name: getattr(self, name) for name in ("form", "success", "status", "message")},
            **{name: getattr(self, name) for name in self._totals},
            **{name: getattr(self, name).records() for name in self._table_names},
        }
        return json.dumps(plain(fields), allow_nan=False)

    def to_csv(self, folder: str | PathLike[str]) -> None:
        """Write each table into `folder`, under its name."""
        path = user_path(folder)
        path.mkdir(parents=True, exist_ok=True)
        for name in self._table_names:
            getattr(self, name).to_csv(path / f"{name}.csv")

    def plot(self, folder: str | PathLike[str] = ".") -> list[Path]:
        """Draw the figures of a solution as PNG and PDF, and return the PNG files."""
        # Imported here because matplotlib is slow to load.
        from ..._studies.report.style import save_figures

        figures = ((each.name, each.draw()) for each in (self._pictures() if self.success else ()))
        return save_figures(figures, user_path(folder), str(self.problem.name))

    def report(self, folder: str | PathLike[str]) -> Path:
        """Write the tables and the figures, and return the HTML page that shows them."""
        from ..._studies.report.figures import Gallery
        from ..._studies.report.page import Contents
        from ..._studies.report.writer import write_files

        head = [f"{name}: {value}" for name, value in self._head().items()]
        pictures = self._pictures() if self.success else []
        contents = Contents(
            f"{self._title} of {self.problem.name}",
            [] if self.success else [self.message],
            [*head, *self._findings()],
            [as_table(getattr(self, name)) for name in self._table_names],
            [Gallery("Figures", "", pictures)] if pictures else [],
            {},
        )
        return write_files(contents, user_path(folder))

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{self._title} of {self.problem.name} ({self.form}): {self.status}>"
