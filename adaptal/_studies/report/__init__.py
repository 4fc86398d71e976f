"""Tables, figures and an HTML page from the rows of a study."""

from pathlib import Path

from ..definition import Definition
from .findings import caveats, main_finding, notices, other_pairs, who_is_who
from .labels import counted
from .runs import Runs
from .tables import study_tables


def write_report(
    runs: Runs, definition: Definition, versions: dict[str, str], folder: Path
) -> Path:
    """Write the report into `folder`, replacing an earlier one, and return its HTML page."""
    # Imported here because matplotlib is slow to load, and a summary does not need it.
    from .explanations import explaining_extremes
    from .figures import study_galleries
    from .page import Contents
    from .writer import write_files

    with explaining_extremes(runs, definition) as explanations:
        findings = main_finding(runs), other_pairs(runs), " ".join(caveats(runs)), who_is_who(runs)
        settings = {name: definition[name] for name in ("time_limit", "methods")}
        contents = Contents(
            f"{counted(len(runs.methods), 'method')} on {counted(len(runs.problems), 'problem')}",
            notices(runs),
            list(filter(None, findings)),
            study_tables(runs),
            study_galleries(runs),
            settings | {"versions": versions},
        )
        return write_files(contents, folder, explanations)
