"""`adaptal periods`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from .coupled import add_shared, run_study
from .settings import add_case

SUMMARY = "solve the periods of a load profile together, with ramps and storage"

_STORAGE = "BUS,MW,MWH,INITIAL[,EFFICIENCY]"


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    add = parser.add_argument
    add("--profile", type=Path, required=True, metavar="FILE", help="a row of MW for each period")
    add("--hours", type=float, default=1.0, metavar="H", help="of each period (default: 1)")
    add("--ramp", type=_ramp, metavar="MW/H", help="each unit's limit; 'case' reads RAMP_30")
    add(
        "--storage",
        type=_storage,
        action="append",
        default=[],
        metavar=_STORAGE,
        help="a storage unit; may be repeated",
    )
    add_shared(parser, "adaptal-periods")


def run(arguments: Namespace) -> int:
    from ..opf import Storage, solve_periods

    storage = [Storage(*values) for values in arguments.storage]
    given = arguments.case, arguments.profile, arguments.hours, arguments.ramp, storage
    return run_study(arguments, partial(solve_periods, *given))


def _ramp(text: str) -> float | str:
    try:
        return text if text == "case" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"expected a number of MW/h or 'case', got {text!r}") from None


def _storage(text: str) -> list[Any]:
    bus, *rest = text.split(",")
    try:
        if len(rest) in (3, 4):
            return [int(bus), *map(float, rest)]
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected {_STORAGE}, such as 5,40,100,30,0.9, got {text!r}")
