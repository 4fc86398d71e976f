"""Tables, figures and an HTML page from the rows of a study."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .formats import as_text
from .judges import mixed_judges_notice
from .runs import Row, Runs
from .tables import findings, study_tables, unfinished_notice

__all__ = ["summary_text", "write_report"]


def write_report(
    rows: Iterable[Row],
    folder: Path,
    *,
    problems: list[str],
    methods: list[str],
    settings: Mapping[str, Any],
    pairs: Sequence[tuple[str, str]] | None = None,
) -> Path:
    """Write the report into `folder`, replacing an earlier one, and return its HTML page.

    `pairs` lists (method, baseline) for the pairwise tables and the bar charts. By default each
    steering method meets its basic counterpart, and any other method meets the first.
    """
    # Imported here because matplotlib is slow to load, and a summary does not need it.
    from .figures import study_galleries
    from .page import Contents
    from .writer import write_files

    runs = Runs(rows, problems, methods, pairs)
    contents = Contents(
        "adaptal study",
        _notices(runs),
        findings(runs),
        study_tables(runs),
        study_galleries(runs),
        settings,
    )
    return write_files(contents, Path(folder))


def summary_text(
    rows: Iterable[Row],
    *,
    problems: list[str],
    methods: list[str],
    pairs: Sequence[tuple[str, str]] | None = None,
) -> str:
    """The main tables and findings, for a terminal."""
    runs = Runs(rows, problems, methods, pairs)
    tables = [as_text(table) for table in study_tables(runs) if table.in_summary]
    return "\n\n".join([*tables, "\n".join(findings(runs)), *_notices(runs)])


def _notices(runs: Runs) -> list[str]:
    unfinished = unfinished_notice(runs) if runs.missing else ""
    return [notice for notice in (unfinished, mixed_judges_notice(runs.rows)) if notice]
