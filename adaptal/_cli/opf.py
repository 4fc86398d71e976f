"""`adaptal opf`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from pathlib import Path

from .settings import add_single_solve, solve_arguments

SUMMARY = "solve the optimal power flow of a MATPOWER case"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a .m or .mat file, or a name such as case118")
    parser.add_argument(
        "--form",
        default="polar",
        metavar="F",
        help="polar, cartesian, approximate or dc (default: polar)",
    )
    parser.add_argument("--dc-lines", action="store_true", help="model the case's DC lines")
    add_single_solve(parser)
    parser.add_argument(
        "--tables", action="store_true", help="also print every bus, generator and branch"
    )
    parser.add_argument("--csv", type=Path, metavar="DIR", help="write the tables into DIR")
    parser.add_argument("--save", type=Path, metavar="FILE.m", help="write the solved case")


def run(arguments: Namespace) -> int:
    from ..opf import read_case, solve_opf

    _check_outputs(arguments.csv, arguments.save)
    with redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        case = read_case(arguments.case)
        solution = solve_opf(
            case, arguments.form, dc_lines=arguments.dc_lines, **solve_arguments(arguments)
        )
    # The files first, so that `| head` cannot prevent them.
    if arguments.csv:
        solution.to_csv(arguments.csv)
    if arguments.save and solution.success:
        solution.save(arguments.save)
    elif arguments.save:
        print(f"adaptal: no solution, so {arguments.save} is not written", file=sys.stderr)
    print(solution.to_json() if arguments.json else solution.summary(tables=arguments.tables))
    return 0 if solution.success else 1


def _check_outputs(folder: Path | None, file: Path | None) -> None:
    """A mistyped path should not cost a long solve."""
    if folder and folder.is_file():
        raise ValueError(f"--csv needs a folder, but {folder} is a file")
    if file and file.suffix != ".m":
        raise ValueError(f"--save needs a name that ends in .m, got {file}")
    if file and not (file.parent.is_dir() or file.parent == folder):
        raise ValueError(f"cannot write {file}: there is no folder {file.parent}")
