"""`adaptal secure`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial

from .coupled import add_shared, run_study
from .settings import add_case, add_jobs, comma_separated

SUMMARY = "find the cheapest dispatch that survives each outage"


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    add = parser.add_argument
    add(
        "--branches", type=_numbers, metavar="N,N", help="the branches that may fail (default: all)"
    )
    add("--unit-outages", action="store_true", help="each generator may fail too")
    add(
        "--redispatch",
        type=float,
        default=0.0,
        metavar="MW",
        help="how far a unit may move after an outage (default: 0)",
    )
    add_jobs(parser)
    add_shared(parser, "adaptal-secure")


def run(arguments: Namespace) -> int:
    from .. import opf

    case = opf.read_case(arguments.case)
    scenarios = opf.line_outages(case, arguments.branches)
    if arguments.unit_outages:
        scenarios |= opf.unit_outages(case)
    study = partial(opf.solve_secure, case, scenarios, arguments.redispatch, jobs=arguments.jobs)
    return run_study(arguments, study)


def _numbers(text: str) -> list[int]:
    try:
        return [int(item) for item in comma_separated(text)]
    except ValueError:
        raise ArgumentTypeError(f"expected row numbers, such as 3,4,7, got {text!r}") from None
