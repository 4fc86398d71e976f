"""The flags that the commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from .._core.text_files import user_path


def add_case(parser: ArgumentParser) -> None:
    parser.add_argument(
        "case", metavar="CASE", help="a .m, .mat, .raw or .json file, or a name such as case118"
    )


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--form",
        default="polar",
        metavar="F",
        help="polar, cartesian, approximate or dc (default: polar)",
    )
    parser.add_argument("--dc-lines", action="store_true", help="model the case's DC lines")


def add_shed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--shed", type=float, metavar="PRICE", help="let load be dropped, at this price in $/MWh"
    )


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="worker processes (default: one for each core)"
    )


def add_diagnosis(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--no-diagnosis", action="store_true", help="do not seek the limits that prevent a solution"
    )


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--method", default="auto", metavar="M", help="see 'adaptal list methods' (default: auto)"
    )


def add_plot(parser: ArgumentParser, what: str) -> None:
    parser.add_argument("--plot", action="store_true", help=what)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the folder for --plot (default: the current one)"
    )


def plot_folder(arguments: Namespace) -> Path | None:
    """Fails before the solve, not after it."""
    if not arguments.plot:
        if arguments.out is not None:
            raise ValueError("--out names the folder for the figures, and needs --plot")
        return None
    return writable_folder(arguments.out or Path(), "figures")


def writable_folder(folder: Path, content: str) -> Path:
    folder = user_path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(f"cannot write {content} into {folder}: {error.strerror}") from error
    return folder


def add_study(parser: ArgumentParser, default_folder: str) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help=f"the study's folder; the same command resumes it (default: {default_folder})",
    )
    add_jobs(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://host:8786"
    )
    add_settings(parser, time_limit=60.0)
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def study_settings(arguments: Namespace) -> dict[str, Any]:
    """Those on which its rows depend."""
    limits = {name: getattr(arguments, name) for name in ("tol", "max_iter", "time_limit")}
    return limits | {"options": given_options(arguments)}


@contextmanager
def resumable(arguments: Namespace, folder: Path) -> Iterator[dict[str, Any]]:
    """Gives a study's other arguments, and says how to go on after Ctrl-C."""
    where = {"out": folder, "jobs": arguments.jobs, "scheduler": arguments.scheduler}
    try:
        yield where | {"progress": not arguments.quiet}
    except KeyboardInterrupt:
        advice = f"Finished runs are kept in {folder}; the same command resumes."
        raise KeyboardInterrupt(advice) from None


def add_single_solve(parser: ArgumentParser) -> None:
    add_method(parser)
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
