"""`adaptal pf`."""

from argparse import ArgumentParser, Namespace

from .settings import add_case, add_single_solve, solve_arguments
from .solutions import add_outputs, show_solution

SUMMARY = "solve the power flow of a case, which needs no costs"


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument(
        "--q-limits", action="store_true", help="hold units at the reactive limits that they exceed"
    )
    add_single_solve(parser)
    add_outputs(parser)


def run(arguments: Namespace) -> int:
    from ..opf import power_flow

    return show_solution(
        arguments,
        lambda: power_flow(arguments.case, arguments.q_limits, **solve_arguments(arguments)),
    )
