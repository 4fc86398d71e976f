"""Which judge made the rows of a study."""

from collections import Counter
from collections.abc import Iterable

from ..._verdict import JUDGE_VERSION
from .labels import counted
from .runs import Row


def judge_of(row: Row) -> int:
    """The first judge left no mark."""
    return row.get("judge") or 1


def mixed_judges_notice(rows: Iterable[Row]) -> str:
    """Empty if one judge made all the rows."""
    counts = Counter(map(judge_of, rows))
    if len(counts) < 2:
        return ""
    shares = ", ".join(
        f"{counted(count, 'row')} by judge {judge}" for judge, count in sorted(counts.items())
    )
    newest = max(*counts, JUDGE_VERSION)
    upgrade = "upgrade adaptal, then " * (newest > JUDGE_VERSION)
    return (
        f"Mixed judges: {shares}. They differ in what counts as solved, so these rows are not "
        f"comparable. To have one judge, {upgrade}run the study again in a new folder, or delete "
        f'the lines of rows.jsonl that lack "judge": {newest} and resume it.'
    )
