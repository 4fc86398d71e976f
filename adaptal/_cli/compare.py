"""`adaptal compare`."""

import hashlib
import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .report import show
from .settings import add_study, comma_separated, resumable, study_settings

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
    add_study(parser, "adaptal-study-...")


def run(arguments: Namespace) -> int:
    from .._studies.compare import compare

    settings = study_settings(arguments)
    folder = arguments.out or default_folder(arguments.problems, arguments.methods, settings)
    with resumable(arguments, folder) as running:
        study = compare(arguments.problems, arguments.methods, **settings, **running)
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
