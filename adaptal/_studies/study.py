"""The outcome of a comparison."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

from .._core.names import unknown_name
from .definition import check_definition
from .report import summary_text, write_report
from .store import Header, read_header, read_rows, report_folder
from .tasks import Row
from .versions import merged_versions

KIND = "compare"

Pairs: TypeAlias = Iterable[Sequence[str]]


class Study:
    """The rows of a comparison, finished or not. Get one from `compare` or `Study.open`.

    Attributes
    ----------
    rows : list of dict
        One for each finished run, by problem and then by method. ``pandas.DataFrame`` takes them.
    problems, methods : list of str
        The labels that the rows use.
    folder : Path or None
        Where the study is stored.
    """

    def __init__(self, header: Header, rows: Iterable[Row], folder: Path | None) -> None:
        self._header, self.folder = header, folder
        self.problems: list[str] = list(header["definition"]["problems"])
        self.methods: list[str] = list(header["definition"]["methods"])
        by_run = {(row["problem"], row["method"]): row for row in rows}
        runs = ((problem, method) for problem in self.problems for method in self.methods)
        self.rows: list[Row] = [by_run[run] for run in runs if run in by_run]

    @classmethod
    def open(cls, folder: str | PathLike[str]) -> Self:
        """Read the study in `folder`, which may still be running."""
        path = Path(folder).expanduser()
        header = read_header(path)
        if header["kind"] != KIND:
            raise ValueError(f"{path} holds a {header['kind']!r} study, not a comparison")
        check_definition(header["definition"])
        return cls(header, read_rows(path, header["key"]), path)

    def summary(self, *, pairs: Pairs | None = None) -> str:
        """The main tables, as text. `pairs` is as in `report`."""
        return summary_text(
            self.rows, problems=self.problems, methods=self.methods, pairs=self._pairs(pairs)
        )

    def report(
        self,
        folder: str | PathLike[str] | None = None,
        *,
        pairs: Pairs | None = None,
    ) -> Path:
        """Write the tables and figures, and return the path of the HTML page that shows them.

        Parameters
        ----------
        folder : path, optional
            By default ``report`` inside the study's folder.
        pairs : iterable of (str, str), optional
            (method, baseline) for the pairwise tables and charts. By default each steering method
            meets its basic counterpart.
        """
        return write_report(
            self.rows,
            report_folder(folder, self.folder),
            problems=self.problems,
            methods=self.methods,
            settings=self._settings(),
            pairs=self._pairs(pairs),
        )

    def _pairs(self, pairs: Pairs | None) -> list[tuple[str, str]] | None:
        return None if pairs is None else [self._pair(pair) for pair in pairs]

    def _pair(self, pair: Sequence[str]) -> tuple[str, str]:
        if isinstance(pair, str) or len(pair) != 2:
            raise ValueError(f"a pair is two methods, got {pair!r}")
        labels = {label.lower(): label for label in self.methods}
        for name in pair:
            if name.lower() not in labels:
                raise unknown_name("method in this study", name, self.methods)
        first, second = (labels[name.lower()] for name in pair)
        if first == second:
            raise ValueError(f"a pair is two different methods, got {first!r} twice")
        return first, second

    def _settings(self) -> dict[str, Any]:
        definition, versions = self._header["definition"], self._header["versions"]
        return {
            "time_limit": definition["time_limit"],
            "methods": definition["methods"],
            "versions": merged_versions(versions),
        }

    def __repr__(self) -> str:
        problems, methods = len(self.problems), len(self.methods)
        done = f"{len(self.rows)} of {problems * methods} runs"
        place = f", in {self.folder}" if self.folder else ""
        return f"<Study of {problems} problems and {methods} methods: {done}{place}>"
