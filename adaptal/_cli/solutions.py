"""How `opf` and `pf` print and store a solution."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from .settings import add_plot, plot_folder

if TYPE_CHECKING:
    from ..opf import Solution


def add_outputs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--tables", action="store_true", help="also print every bus, generator and branch"
    )
    parser.add_argument("--csv", type=Path, metavar="DIR", help="write the tables into DIR")
    parser.add_argument("--save", type=Path, metavar="FILE.m", help="write the solved case")
    add_plot(parser, "draw the voltages, loadings and prices")


def show_solution(arguments: Namespace, solve: Callable[[], "Solution"]) -> int:
    _check_outputs(arguments.csv, arguments.save)
    folder, remarks = plot_folder(arguments), sys.stderr if arguments.json else sys.stdout
    with redirect_stdout(remarks):
        solution = solve()
    # The files first, so that `| head` cannot prevent them.
    if arguments.csv:
        solution.to_csv(arguments.csv)
    if arguments.save and solution.success:
        solution.save(arguments.save)
    elif arguments.save:
        print(f"adaptal: no solution, so {arguments.save} is not written", file=sys.stderr)
    plots = [*map(str, solution.plot(folder))] or ["nothing to draw"] if folder else []
    print(solution.to_json() if arguments.json else solution.summary(tables=arguments.tables))
    if plots:
        print("", *(f"{'plot':<12}{path}" for path in plots), sep="\n", file=remarks)
    return 0 if solution.success else 1


def _check_outputs(folder: Path | None, file: Path | None) -> None:
    """A mistyped path should not cost a long solve."""
    if folder and folder.is_file():
        raise ValueError(f"--csv needs a folder, but {folder} is a file")
    if file and file.suffix != ".m":
        raise ValueError(f"--save needs a name that ends in .m, got {file}")
    if file and not (file.parent.is_dir() or file.parent == folder):
        raise ValueError(f"cannot write {file}: there is no folder {file.parent}")
