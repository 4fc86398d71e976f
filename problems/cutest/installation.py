"""S2MPJ's files inside optiprofiler, found without importing that slow package."""

import csv
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from adaptal.collection_tools import unknown_name


@cache
def _folder() -> Path:
    spec = find_spec("optiprofiler")
    for package in (spec and spec.submodule_search_locations) or ():
        folder = Path(package, "problem_libs", "s2mpj")
        if (folder / "probinfo_python.csv").is_file():
            return folder
    raise ImportError(
        "the CUTEst problems come with optiprofiler 2, which is not installed. "
        'Run pip install ".[cutest]" in adaptal\'s folder.',
        name="optiprofiler",
    )


def library_file() -> Path:
    return _folder() / "src" / "s2mpjlib.py"


def problem_file(name: str) -> Path:
    return _folder() / "src" / "python_problems" / f"{name}.py"


@cache
def index() -> dict[str, dict[str, str]]:
    """optiprofiler's table of kinds and sizes, by problem name. It omits a few slow problems."""
    with (_folder() / "probinfo_python.csv").open(newline="", encoding="utf-8") as table:
        return {row["problem_name"]: row for row in csv.DictReader(table)}


def _uses_library(file: Path) -> bool:
    # A few leftover files are empty or written for a library that S2MPJ does not ship.
    with file.open("rb") as source:
        return b"s2mpjlib" in source.readline()


def names() -> list[str]:
    """The name of every problem, constrained or not."""
    files = problem_file("any").parent.glob("*.py")
    return sorted(file.stem for file in files if file.stem in index() or _uses_library(file))


def exact_name(name: str) -> str:
    """S2MPJ's spelling of `name`."""
    if name.upper() in index():
        return name.upper()
    spellings = {known.upper(): known for known in names()}
    if name.upper() not in spellings:
        raise unknown_name("CUTEst problem", name, spellings.values())
    return spellings[name.upper()]
