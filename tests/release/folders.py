"""The recorded study folders, and ways to look into them."""

from pathlib import Path

import adaptal
from adaptal import opf
from tests.release import studies

FIRST_RELEASE = Path(__file__).parent / "0.1.0"
# Never regenerate it: it lacks keys and fields that the releases' folders have.
FORMAT_1 = Path(__file__).parents[1] / "studies" / "format-1"
OPEN = {"comparison": adaptal.Study.open, "sweep": opf.Sweep.open}


def resume(folder):
    return getattr(studies, folder.name)(folder)


def lines_of(folder):
    return (folder / "rows.jsonl").read_bytes().splitlines(keepends=True)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
