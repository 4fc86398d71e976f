"""`adaptal compare`."""

import hashlib
import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .report import show
from .settings import add_settings, comma_separated, given_options

SUMMARY = "run methods on problems, and write a report"

_DEFAULT_SET = "opf-ieee"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "problems",
        nargs="*",
        default=[_DEFAULT_SET],
        metavar="SET_OR_SPEC",
        help=f"see 'adaptal list sets' (default: {_DEFAULT_SET})",
    )
    parser.add_argument(
        "--methods",
        "--method",
        type=comma_separated,
        action="extend",
        metavar="A,B",
        help="see 'adaptal list methods' (default: the six steering methods)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the study's folder; the same command resumes it (default: adaptal-study-...)",
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="worker processes (default: one for each core)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://host:8786"
    )
    add_settings(parser, time_limit=60.0)
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def run(arguments: Namespace) -> int:
    from .._studies.compare import compare

    settings = {
        "tol": arguments.tol,
        "max_iter": arguments.max_iter,
        "time_limit": arguments.time_limit,
        "options": given_options(arguments),
    }
    folder = arguments.out or default_folder(arguments.problems, arguments.methods, settings)
    try:
        study = compare(
            arguments.problems,
            arguments.methods,
            out=folder,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            progress=not arguments.quiet,
            **settings,
        )
    except KeyboardInterrupt:
        advice = f"Finished runs are kept in {folder}; the same command resumes."
        raise KeyboardInterrupt(advice) from None
    show(study)
    return 0


def default_folder(
    problems: list[str], methods: list[str] | None, settings: dict[str, Any]
) -> Path:
    """Named after the command as typed, so that it stays the same from release to release."""
    given = {name: value for name, value in settings.items() if value not in (None, {})}
    command = [sorted(set(problems)), sorted({name.lower() for name in methods or ()}), given]
    digest = hashlib.sha256(json.dumps(command, sort_keys=True).encode()).hexdigest()
    return Path(f"adaptal-study-{digest[:8]}")
