"""`adaptal opf`."""

from argparse import ArgumentParser, Namespace
from functools import partial

from .settings import (
    add_case,
    add_diagnosis,
    add_model,
    add_shed,
    add_single_solve,
    solve_arguments,
)
from .solutions import add_outputs, show_solution

SUMMARY = "solve the optimal power flow of a case"


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    add_model(parser)
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument(
        "--objective", choices=["cost", "losses"], help="what to minimize (default: cost)"
    )
    goal.add_argument(
        "--loadability", action="store_true", help="find the largest factor on all loads"
    )
    add_shed(parser)
    add_diagnosis(parser)
    add_single_solve(parser)
    add_outputs(parser)


def run(arguments: Namespace) -> int:
    from ..opf import loadability, solve_opf

    if arguments.loadability and arguments.shed is not None:
        raise ValueError("--loadability scales the loads, so it cannot also --shed them")
    goal = {"objective": arguments.objective or "cost", "shed": arguments.shed}
    study = partial(loadability) if arguments.loadability else partial(solve_opf, **goal)
    model = {"dc_lines": arguments.dc_lines, "diagnose": not arguments.no_diagnosis}
    return show_solution(
        arguments,
        lambda: study(arguments.case, arguments.form, **model, **solve_arguments(arguments)),
    )
