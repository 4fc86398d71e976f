"""The flags that `solve` and `compare` share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace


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
