"""What `adaptal periods` and `adaptal secure` share."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from .settings import add_model, add_shed, add_single_solve, solve_arguments, writable_folder

if TYPE_CHECKING:
    from ..opf._coupled.outcome import CoupledOutcome


def add_shared(parser: ArgumentParser, default_folder: str) -> None:
    add_shed(parser)
    add_model(parser)
    add_single_solve(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(default_folder),
        metavar="DIR",
        help=f"for the tables, result.json and the report (default: {default_folder})",
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def run_study(arguments: Namespace, study: Callable[..., "CoupledOutcome"]) -> int:
    """`study` lacks only the arguments of the shared flags."""
    shared = {name: getattr(arguments, name) for name in ("shed", "form", "dc_lines")}
    settings = solve_arguments(arguments) | shared | {"progress": not arguments.quiet}
    folder, remarks = (
        writable_folder(arguments.out, "results"),
        sys.stderr if arguments.json else sys.stdout,
    )
    with redirect_stdout(remarks):
        outcome = study(**settings)
    # The files first, so that `| head` cannot prevent them.
    (folder / "result.json").write_text(text := outcome.to_json(), encoding="utf-8")
    page = outcome.report(folder)
    print(text if arguments.json else outcome.summary())
    print(f"\nReport: {page}", file=remarks)
    return 0 if outcome.success else 1
