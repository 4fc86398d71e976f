"""The flags that `solve`, `opf` and `compare` share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any


def add_single_solve(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--method", default="auto", metavar="M", help="see 'adaptal list methods' (default: auto)"
    )
    add_settings(parser, time_limit=None)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument("--verbose", action="store_true", help="print the iteration log")


def solve_arguments(arguments: Namespace) -> dict[str, Any]:
    """Those of `adaptal.solve`."""
    from .._methods.registry import resolve

    resolve(arguments.method, given_options(arguments))  # Refuses an argument as an option.
    names = ("method", "tol", "max_iter", "time_limit", "verbose")
    return {name: getattr(arguments, name) for name in names} | given_options(arguments)


def add_settings(parser: ArgumentParser, *, time_limit: float | None) -> None:
    parser.add_argument("--tol", type=float, help="tolerance (default: the method's own)")
    parser.add_argument(
        "--max-iter", type=int, metavar="N", help="iteration limit (default: the method's own)"
    )
    parser.add_argument(
        "--time-limit",
        type=float,
        default=time_limit,
        metavar="SECONDS",
        help=f"time limit for a solve (default: {time_limit or 'none'})",
    )
    parser.add_argument(
        "--option",
        type=_key_and_value,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a method's option, such as paper=true; may be repeated",
    )


def given_options(arguments: Namespace) -> dict[str, str]:
    options: dict[str, str] = {}
    for key, value in arguments.option:
        if options.setdefault(key, value) != value:
            raise ValueError(f"option {key!r} is given twice, as {options[key]!r} and {value!r}")
    return options


def comma_separated(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _key_and_value(text: str) -> tuple[str, str]:
    key, _, value = (part.strip() for part in text.partition("="))
    if not (key and value):
        raise ArgumentTypeError(f"expected KEY=VALUE, got {text!r}")
    return key, value
