"""The outcome of a comparison."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Self, TypeAlias

from .._core.text_files import user_path
from .folder import Header, read_header, read_rows
from .report import write_report
from .report.runs import Runs
from .report.summary import summary_text
from .store import report_folder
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
        path = user_path(folder)
        header = read_header(path)
        if header["kind"] != KIND:
            raise ValueError(f"{path} holds a {header['kind']!r} study, not a comparison")
        return cls(header, read_rows(path, header["key"]), path)

    def summary(self, *, pairs: Pairs | None = None) -> str:
        """The finding and a line for each method, as text. `pairs` is as in `report`."""
        return summary_text(self._runs(pairs))

    def report(
        self,
        folder: str | PathLike[str] | None = None,
        *,
        pairs: Pairs | None = None,
    ) -> Path:
        """Write the tables and figures, and return the path of the HTML page that shows them.

        The runs behind the largest win and loss are repeated in a worker, for 30 s at most.

        Parameters
        ----------
        folder : path, optional
            By default ``report`` inside the study's folder.
        pairs : iterable of (str, str), optional
            (method, baseline) for the pairwise tables and charts. By default each steering method
            meets its basic counterpart. The page opens with the first pair.
        """
        definition, versions = self._header["definition"], merged_versions(self._header["versions"])
        path = report_folder(folder, self.folder)
        return write_report(self._runs(pairs), definition, versions, path)

    def _runs(self, pairs: Pairs | None) -> Runs:
        return Runs(self.rows, self.problems, self.methods, pairs)

    def __repr__(self) -> str:
        problems, methods = len(self.problems), len(self.methods)
        done = f"{len(self.rows)} of {problems * methods} runs"
        place = f", in {self.folder}" if self.folder else ""
        return f"<Study of {problems} problems and {methods} methods: {done}{place}>"


def explain(study: Study, problem: str, folder: Path | None, pairs: Pairs | None) -> str:
    """For `adaptal report --explain`: draw the runs on `problem`, and return an account of them."""
    from .report.explanations import write_explanations  # matplotlib is slow to load.

    path = report_folder(folder, study.folder)
    return write_explanations(study._runs(pairs), study._header["definition"], problem, path)
