"""`adaptal sweep`."""

import hashlib
import json
import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from .report import show_sweep
from .settings import (
    add_case,
    add_diagnosis,
    add_method,
    add_model,
    add_study,
    resumable,
    study_settings,
)

SUMMARY = "solve a case under outages, a range of loads or a profile, and write a report"

_MOST_FACTORS = 100_000


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--outages", action="store_true", help="each branch out in turn")
    parser.add_argument("--unit-outages", action="store_true", help="each generator out in turn")
    parser.add_argument(
        "--load", type=_factors, metavar="A:B:STEP", help="all loads times A, A + STEP, ... up to B"
    )
    parser.add_argument(
        "--profile", type=Path, metavar="FILE", help="a CSV file with a row of MW for each period"
    )
    add_model(parser)
    add_diagnosis(parser)
    add_method(parser)
    add_study(parser, "adaptal-sweep-...")


def run(arguments: Namespace) -> int:
    from .. import opf

    if not (arguments.outages or arguments.unit_outages or arguments.load or arguments.profile):
        raise ValueError("say what to sweep: --outages, --unit-outages, --load or --profile")
    case = opf.read_case(arguments.case)
    scenarios: dict[str, Any] = {}
    if arguments.outages:
        scenarios |= opf.line_outages(case)
    if arguments.unit_outages:
        scenarios |= opf.unit_outages(case)
    if arguments.load:
        scenarios |= opf.load_scaling(arguments.load)
    if arguments.profile:
        scenarios |= opf.load_profile(arguments.profile)
    settings = study_settings(arguments) | {
        name: getattr(arguments, name) for name in ("form", "method", "dc_lines")
    }
    folder = arguments.out or _default_folder(arguments.case, list(scenarios), settings)
    with resumable(arguments, folder) as running:
        sweep = opf.sweep(
            case, scenarios, diagnose=not arguments.no_diagnosis, **settings, **running
        )
    show_sweep(sweep)
    return 0


def _factors(text: str) -> list[float]:
    try:
        first, last, step = map(float, text.split(":"))
        count = math.floor((last - first) / step + 1e-9) + 1
    except (ValueError, ArithmeticError):
        raise ArgumentTypeError(f"expected A:B:STEP, such as 0.8:1.2:0.05, got {text!r}") from None
    if not 0 < count <= _MOST_FACTORS or math.isinf(step):
        raise ArgumentTypeError(f"{text} must give from 1 to {_MOST_FACTORS} factors")
    return [round(first + k * step, 12) for k in range(count)]


def _default_folder(case: str, labels: list[str], settings: dict[str, Any]) -> Path:
    """Named after the command, so that the same one resumes."""
    digest = hashlib.sha256(json.dumps([case, labels, settings], sort_keys=True).encode())
    return Path(f"adaptal-sweep-{digest.hexdigest()[:8]}")
