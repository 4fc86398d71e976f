"""What the benchmarks against reference figures share."""

import argparse
import csv
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

Row = dict[str, Any]

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_FIRST_SOLVE = """
import sys, time, adaptal
problem, started = adaptal.load(sys.argv[1]), time.perf_counter()
first, second = (adaptal.solve(problem, sys.argv[2]) for _ in range(2))
print(time.perf_counter() - started - 2 * second.time)
"""


def parser_for(description: str, name: str, time_limit: float) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add, reference = parser.add_argument, os.environ.get("ADAPTAL_REFERENCE")
    where = "the folder of reference figures (default: $ADAPTAL_REFERENCE)"
    add("--reference", type=Path, default=reference, required=not reference, help=where)
    add("--out", type=Path, default=Path("results", name), help="resumed if it exists")
    add("--method", default="auto", help="the method under test")
    add("--time-limit", type=float, default=time_limit, help="seconds for each solve")
    add("--cold", action="store_true", help="time the compilation from an empty cache")
    return parser


def reference_table(path: Path) -> dict[str, Row]:
    """The rows of a CSV file, by their first column."""
    if not path.is_file():
        sys.exit(f"{path} does not exist; --reference names the folder of reference figures")
    with path.open(newline="", encoding="utf-8") as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}


def cost_error(row: Row, expected: float) -> float:
    """Relative; inf for a run that the judge refused."""
    return abs(row["fun"] - expected) / abs(expected) if row["solved"] else math.inf


def mean_ratio(pairs: Iterable[tuple[float, float]]) -> float:
    """The geometric mean of first over second."""
    ratios = [first / second for first, second in pairs]
    return geometric_mean(ratios) if ratios else math.nan


def print_names(title: str, names: list[str]) -> None:
    print(f"{title}: {len(names)}", *names)


def print_compilation(spec: str, method: str, cold: bool) -> None:
    """What the first solve of a new process takes beyond the second."""
    with tempfile.TemporaryDirectory() as empty:
        settings = os.environ | ONE_THREAD | ({"NUMBA_CACHE_DIR": empty} if cold else {})
        command = [sys.executable, "-c", _FIRST_SOLVE, spec, method]
        seconds = float(subprocess.check_output(command, env=settings, timeout=3600))
    work = "compiling its kernels" if cold else "loading its compiled kernels"
    print(f"Not in the times above: {method} spends {seconds:.1f} s {work}, once.")
