"""`adaptal solve`."""

import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from .._core.names import abridged
from .settings import add_jobs, add_plot, add_single_solve, plot_folder, solve_arguments

if TYPE_CHECKING:
    from .._problem.problem import Problem

SUMMARY = "solve one problem"

_MOST_SHOWN = 8


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="the problem, such as cutest:HS71")
    add_single_solve(parser)
    parser.add_argument(
        "--starts", type=int, metavar="N", help="solve from so many starts, x0 first"
    )
    parser.add_argument("--seed", type=int, help="of those starts (default: 0)")
    add_jobs(parser)
    add_plot(parser, "draw the convergence history, and the solution if there is something to see")


def run(arguments: Namespace) -> int:
    from .._catalog.specs import load
    from .._driver.solve import result_fields
    from .._studies.plain import plain

    remarks = sys.stderr if arguments.json else sys.stdout
    with redirect_stdout(remarks):
        problem = load(arguments.spec)
        settings = solve_arguments(arguments)
        folder = plot_folder(arguments)
        if arguments.starts is not None:
            result = _from_many_starts(problem, arguments, settings | {"history": arguments.plot})
        elif arguments.seed is not None or arguments.jobs is not None:
            raise ValueError("--seed and --jobs need --starts")
        else:
            result = result_fields(problem, history=arguments.plot, **settings)
    history = result.pop("history", {})
    if arguments.json:
        print(json.dumps(plain({"problem": problem.name, **result}), allow_nan=False))
    else:
        print(_describe(problem, Namespace(**result)))
    if folder:
        from .._core.result import Result
        from .plots import write_plots

        paths = write_plots(arguments.spec, Result(result), history, folder)
        for path in list(map(str, paths)) or ["nothing to draw"]:
            print(_line("plot", path), file=remarks)
    return 0 if result["success"] else 1


def _from_many_starts(problem: "Problem", given: Namespace, settings: dict) -> dict:
    from .._studies.multistart import multistart

    best = multistart(problem, given.starts, given.seed or 0, jobs=given.jobs, **settings)
    solutions = [{name: each[name] for name in ("fun", "count", "x")} for each in best.solutions]
    return {**best, "solutions": solutions}


def _line(name: str, value: object) -> str:
    return f"{name:<14}{value}"


def _describe(problem: "Problem", result: Namespace) -> str:
    x = " ".join(f"{value:.8g}" for value in result.x[:_MOST_SHOWN])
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
        "x": x + " ... (--json prints all)" * (problem.n > _MOST_SHOWN),
    }
    if "solutions" in result:
        lines["starts"] = ", ".join(f"{count} {name}" for name, count in result.outcomes.items())
        found = [f"{each['fun']:.8g} ({each['count']}×)" for each in result.solutions]
        lines["solutions"] = abridged(found, most=_MOST_SHOWN) or "none"
    return "\n".join(_line(name, value) for name, value in lines.items())
