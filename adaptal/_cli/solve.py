"""`adaptal solve`."""

import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING

from .settings import add_single_solve, solve_arguments

if TYPE_CHECKING:
    from .._core.result import Result
    from .._problem.problem import Problem

SUMMARY = "solve one problem"

_MOST_VARIABLES_SHOWN = 8


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="the problem, such as cutest:HS71")
    add_single_solve(parser)
    parser.add_argument(
        "--plot",
        action="store_true",
        help="draw the convergence history, and the solution where there is something to see",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the folder for --plot (default: the current one)"
    )


def run(arguments: Namespace) -> int:
    from .._catalog.specs import load
    from .._driver.solve import solve
    from .._studies.plain import plain

    if arguments.out is not None and not arguments.plot:
        raise ValueError("--out names the folder for the figures, and needs --plot")
    folder = (arguments.out or Path()).expanduser()
    remarks = sys.stderr if arguments.json else sys.stdout
    with redirect_stdout(remarks):
        problem = load(arguments.spec)
        settings = solve_arguments(arguments)
        if arguments.plot:
            _prepare_folder(folder)
        result = solve(problem, history=arguments.plot, **settings)
    history = result.pop("history", {})
    if arguments.json:
        print(json.dumps(plain({"problem": problem.name, **result}), allow_nan=False))
    else:
        print(_describe(problem, result))
    if arguments.plot:
        from .plots import write_plots

        paths = write_plots(arguments.spec, result, history, folder)
        for path in list(map(str, paths)) or ["nothing to draw"]:
            print(_line("plot", path), file=remarks)
    return 0 if result.success else 1


def _prepare_folder(folder: Path) -> None:
    """Fail before the solve, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(f"cannot write figures into {folder}: {error.strerror}") from error


def _line(name: str, value: object) -> str:
    return f"{name:<14}{value}"


def _describe(problem: "Problem", result: "Result") -> str:
    x = " ".join(f"{value:.8g}" for value in result.x[:_MOST_VARIABLES_SHOWN])
    lines = {
        "problem": f"{problem.name} (n = {problem.n}, m = {problem.m})",
        "method": result.method,
        "status": result.status.name,
        "message": result.message,
        "objective": f"{result.fun:.10g}" + " (maximized)" * problem.maximize,
        "violation": f"{result.violation:.2e}",
        "stationarity": f"{result.stationarity:.2e}",
        "iterations": result.nit,
        "evaluations": f"{result.nfev} function, {result.njev} gradient, {result.nhev} Hessian",
        "time": f"{result.time:.3g} s",
        "x": x + " ... (--json prints all)" * (problem.n > _MOST_VARIABLES_SHOWN),
    }
    return "\n".join(_line(name, value) for name, value in lines.items())
