"""The outcome of a sweep."""

from collections import Counter
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._core.names import abridged, unknown_name
from ..._core.text_files import user_path
from ..._studies.folder import Header, read_header, read_rows
from ..._studies.layouts import MEASURES
from ..._studies.report.formats import Table, as_text, write_csv
from ..._studies.report.judges import mixed_judges_notice
from ..._studies.store import report_folder
from ..._studies.tasks import Row
from ..._studies.versions import merged_versions
from .definition import KIND, SETTINGS
from .diagnosis import COLUMNS
from .limits import FIELDS, describe
from .tables import Columns, as_table

_BASE = "(base case)"
_DETAILS = {
    "price": ("Prices", "bus", "$/MWh"),
    "vm": ("Voltages", "bus", "p.u."),
    "pg": ("Dispatch", "generator", "MW"),
    "pf": ("Flows", "branch", "MW at the from end"),
}
_MOST_COLUMNS_ON_A_PAGE = 300


class Sweep:
    """The rows of a sweep, finished or not. Get one from `sweep` or `Sweep.open`.

    Attributes
    ----------
    rows : list of dict
        One for each finished scenario, in the order given. ``sweep[label]`` is one of them.
    base : dict or None
        The row of the unchanged case.
    table : dict of ndarray
        The main fields of `rows` as columns, NaN where a scenario has no solution.
    folder : Path or None
        Where the sweep is stored.
    """

    def __init__(self, header: Header, rows: Iterable[Row], folder: Path | None) -> None:
        self._header, self._definition, self.folder = header, header["definition"], folder
        by_label = {row["scenario"]: row for row in rows}
        self.base: Row | None = by_label.get(None)
        labels = self._definition["scenarios"]
        self.rows: list[Row] = [by_label[label] for label in labels if label in by_label]
        self.table = _overview(self.rows)

    @classmethod
    def open(cls, folder: str | PathLike[str]) -> Self:
        """Read the sweep in `folder`, which may still be running."""
        path = user_path(folder)
        header = read_header(path)
        if header["kind"] != KIND:
            raise ValueError(f"{path} holds a {header['kind']!r} study, not a sweep")
        return cls(header, read_rows(path, ["scenario"]), path)

    def __getitem__(self, label: str) -> Row:
        for row in self.rows:
            if row["scenario"] == label:
                return row
        raise KeyError(f"no finished scenario has the label {label!r}; `rows` lists them all")

    def matrix(self, name: str) -> NDArray[np.float64]:
        """``"price"``, ``"vm"``, ``"pg"`` or ``"pf"``, by scenario and element; NaN if unknown."""
        if name not in _DETAILS:
            raise unknown_name("quantity", name, _DETAILS)
        if not self._definition["details"]:
            raise ValueError(f"this sweep ran with details=False, so it has no {name!r}")
        vectors = [row[name] or [] for row in (self.base or {name: None}, *self.rows)]
        matrix = np.full((len(vectors), max(map(len, vectors))), np.nan)
        for line, vector in zip(matrix, vectors, strict=True):
            line[: len(vector)] = np.array(vector, dtype=float)
        return matrix[1:]

    def summary(self) -> str:
        """The scenarios, and what is wrong with those that failed, as text."""
        tables = [as_text(table) for table in self._main_tables() if table.rows]
        return "\n\n".join([*tables, "\n".join(self._findings()), *self._notices()])

    def to_csv(self, folder: str | PathLike[str]) -> None:
        """Write every table into `folder`, as scenarios.csv, prices.csv and so on."""
        path = user_path(folder)
        path.mkdir(parents=True, exist_ok=True)
        for table in (*self._main_tables(), *self._detail_tables()):
            write_csv(table, path / f"{table.name}.csv")

    def report(self, folder: str | PathLike[str] | None = None) -> Path:
        """Write the tables and the plots, and return the path of the HTML page that shows them.

        `folder` is by default ``report`` inside the sweep's own.
        """
        # Imported here because matplotlib is slow to load.
        from ..._studies.report.page import Contents
        from ..._studies.report.writer import write_files
        from .plots import sweep_galleries

        path, definition = report_folder(folder, self.folder), self._definition
        narrow = [t for t in self._detail_tables() if len(t.columns) <= _MOST_COLUMNS_ON_A_PAGE]
        settings = {name: definition[name] for name in (*SETTINGS, "solver")}
        contents = Contents(
            f"Sweep of {definition['case']['name']}",
            self._notices(),
            self._findings(),
            [*self._main_tables(), *narrow],
            sweep_galleries(self.rows, self.base, definition["scenarios"]),
            settings | {"versions": merged_versions(self._header["versions"])},
        )
        return write_files(contents, path)

    def _with_base(self) -> list[Row]:
        return [self.base | {"scenario": _BASE}, *self.rows] if self.base else self.rows

    def _main_tables(self) -> list[Table]:
        rows = self._with_base()
        units = "Cost in $/h, power in MW, prices in $/MWh, voltages in p.u., loading in %."
        failures = [
            (row["scenario"], row["status"], _cause(row)) for row in rows if not row["success"]
        ]
        islands = [(row["scenario"], _buses(row)) for row in rows if row["cut_off"]]
        return [
            as_table(_overview(rows), units, in_summary=True),
            Table(
                "failures",
                "Not solved",
                "The diagnosis, or else the largest violations at the solver's last point.",
                ["scenario", "status", "most violated, or the cause"],
                failures,
                in_summary=True,
            ),
            Table(
                "islands",
                "Islands",
                "Buses that a scenario cuts off. They must balance on their own.",
                ["scenario", "buses cut off"],
                islands,
                in_summary=True,
            ),
        ]

    def _detail_tables(self) -> list[Table]:
        tables = [self._limits("violations", "Violations", "At the last point of a failed solve.")]
        tables.append(
            self._limits("diagnosis", "Diagnosis", "What would have to move.", [*COLUMNS])
        )
        if not self._definition["details"]:
            return tables
        tables.append(self._limits("binding", "Binding limits", "With their shadow prices."))
        buses = self._definition["case"]["buses"]
        for name, (title, element, unit) in _DETAILS.items():
            columns = {"scenario": self.table["scenario"]}
            for row, values in enumerate(self.matrix(name).T):
                if element != "bus":
                    columns[f"{element} {row + 1}"] = values
                else:
                    columns[f"bus {buses[row]}" if row < len(buses) else f"row {row + 1}"] = values
            tables.append(as_table(Columns(title, columns), f"In {unit.rstrip('.')}."))
        return tables

    def _limits(self, field: str, title: str, caption: str, names: Sequence[str] = FIELDS) -> Table:
        lines: list[Any] = [
            (row["scenario"], *(limit.get(name) for name in names))
            for row in self._with_base()
            for limit in row.get(field, ())
        ]
        formats = dict.fromkeys(names, ".6g")
        return Table(field, title, caption, ["scenario", *names], lines, formats, 1)

    def _findings(self) -> list[str]:
        solved = [row for row in self.rows if row["success"]]
        failed = Counter(row["status"] for row in self.rows if not row["success"])
        counts = "".join(f", {count} {status}" for status, count in failed.most_common())
        findings = [f"Of {len(self.rows)} scenarios, {len(solved)} solved{counts}."]
        if solved:
            dearest = max(solved, key=lambda row: row["cost"])
            findings.append(f"Highest cost: {dearest['cost']:.2f} $/h, in {dearest['scenario']}.")
        return findings

    def _notices(self) -> list[str]:
        missing = len(self._definition["scenarios"]) - len(self.rows)
        unfinished = f"Unfinished: {missing} of the scenarios have yet to run." if missing else ""
        return [notice for notice in (unfinished, mixed_judges_notice(self._with_base())) if notice]

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        done = f"{len(self.rows)} of {len(self._definition['scenarios'])} scenarios"
        place = f", in {self.folder}" if self.folder else ""
        return f"<Sweep of {self._definition['case']['name']}: {done}{place}>"


def _overview(rows: list[Row]) -> Columns:
    kinds = {"scenario": str, "status": str, "success": bool} | dict.fromkeys(MEASURES, float)
    columns = {name: np.array([row[name] for row in rows], kind) for name, kind in kinds.items()}
    return Columns("Scenarios", columns)


def _cause(row: Row) -> str:
    solver_ran = row["start"] is not None
    unexplained = solver_ran and row["violations"] and not row.get("diagnosis")
    return describe(row["violations"]) if unexplained else row["message"]


def _buses(row: Row) -> str:
    return abridged([str(number) for number in row["cut_off"]], most=12)
