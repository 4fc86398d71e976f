"""A load profile, as a spreadsheet saves it: one row a period."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adaptal._core.text_files import InputFile
from adaptal.opf._files.profile.numbers import values_of
from adaptal.opf._files.profile.rows import (
    Line,
    ProfileError,
    UnsettledError,
    delimiter_of,
    rows_of,
)
from adaptal.opf._files.profile.table import table_of

_MAX_BYTES = 100_000_000
_FIRST_CHECK, _CHECK_GROWTH = 20_000, 16  # in cells
_NO_NUMBERS = "no row of numbers; give one row of MW for each period"
_BUS = re.compile(r"\D*(\d{1,15})\D*", re.ASCII)


class Profile(NamedTuple):
    mw: np.ndarray
    """Of shape (periods,) or (periods, buses)."""
    labels: list[str] | None
    buses: list[int] | None
    """The numbers in the header, if it has one for each column."""


def read_profile(path: Path) -> Profile:
    try:
        with InputFile(path, _MAX_BYTES) as file:
            delimiter = delimiter_of(file.lines())
            lines = _collected(rows_of(file.lines(), delimiter), delimiter)
        if (table := table_of(lines, delimiter)) is None:
            raise ValueError(f"{path}: there is {_NO_NUMBERS}")
        mw = values_of(table.loads, delimiter)
    except ProfileError as error:
        raise ValueError(f"{path}, {error}") from None
    labels, buses = table.labels, [int(bus[1]) for bus in map(_BUS.fullmatch, table.names) if bus]
    return Profile(
        mw[:, 0] if mw.shape[1] == 1 else mw,
        labels if labels and all(labels) and len(set(labels)) == len(labels) else None,
        buses if len(buses) == mw.shape[1] > 1 else None,
    )


def _collected(rows: Iterator[Line], delimiter: str) -> list[Line]:
    """Rows take many times their size in the file, so a wrong one is refused by its first part."""
    lines, cells, next_check = [], 0, _FIRST_CHECK
    for line in rows:
        lines.append(line)
        cells += len(line.cells)
        if cells > next_check and len(lines) > 4:  # A header alone may have that many cells.
            next_check = _CHECK_GROWTH * cells
            with suppress(UnsettledError):
                if table_of(lines, delimiter) is None:
                    raise ProfileError(line.number, f"up to here there is {_NO_NUMBERS}")
    return lines
