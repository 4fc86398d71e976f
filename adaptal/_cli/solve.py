"""`adaptal solve`."""

import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from .settings import add_single_solve, prepared_solve

if TYPE_CHECKING:
    from .._core.problem import Problem
    from .._core.result import Result

SUMMARY = "solve one problem"

_MOST_VARIABLES_SHOWN = 8


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="the problem, such as cutest:HS71")
    add_single_solve(parser)


def run(arguments: Namespace) -> int:
    from .._catalog.specs import load
    from .._methods.solve import solve
    from .._studies.plain import plain

    with redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        problem = load(arguments.spec)
        result = solve(problem, **prepared_solve(arguments))
    if arguments.json:
        print(json.dumps(plain({"problem": problem.name, **result}), allow_nan=False))
    else:
        print(_describe(problem, result))
    return 0 if result.success else 1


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
    return "\n".join(f"{name:<14}{value}" for name, value in lines.items())
