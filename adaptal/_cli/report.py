"""`adaptal report`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from .._core.text_files import user_path
from .settings import comma_separated

if TYPE_CHECKING:
    from .._studies.study import Study
    from ..opf import Sweep

SUMMARY = "write the tables and figures of a stored comparison or sweep"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the study's folder")
    parser.add_argument(
        "--pair",
        type=comma_separated,
        action="append",
        metavar="A,B",
        help="a method and the baseline to set it against; may be repeated",
    )
    parser.add_argument(
        "--explain",
        metavar="PROBLEM",
        help="repeat the runs on this problem, and draw them by iteration instead of the report",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="where to write (default: report/ in the study)"
    )


def run(arguments: Namespace) -> int:
    from .._studies.folder import read_header

    if read_header(user_path(arguments.folder))["kind"] == "sweep":
        from ..opf import Sweep

        for flag, given in (("--pair", arguments.pair), ("--explain", arguments.explain)):
            if given is not None:
                raise ValueError(f"{flag} compares methods, but {arguments.folder} holds a sweep")
        show_sweep(Sweep.open(arguments.folder), arguments.out)
    else:
        from .._studies.study import Study, explain

        study = Study.open(arguments.folder)
        if arguments.explain is None:
            show(study, arguments.out, arguments.pair)
        else:
            print(explain(study, arguments.explain, arguments.out, arguments.pair))
    return 0


def show(study: "Study", folder: Path | None = None, pairs: list[list[str]] | None = None) -> None:
    # The report first: a bad pair is refused before any output, and `| head` cannot prevent it.
    page = study.report(folder, pairs=pairs)
    _print(study.summary(pairs=pairs), study.folder, page)


def show_sweep(sweep: "Sweep", folder: Path | None = None) -> None:
    page = sweep.report(folder)
    _print(sweep.summary(), sweep.folder, page)


def _print(summary: str, folder: Path | None, page: Path) -> None:
    print(f"{summary.rstrip()}\n\nStudy:  {folder}\nReport: {page}")
