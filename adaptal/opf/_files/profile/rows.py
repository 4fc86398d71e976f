"""The rows of a CSV file, each with the number of its line."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from itertools import filterfalse
from typing import NamedTuple

_IGNORED = re.compile(r"#.*|sep=.")


class Line(NamedTuple):
    number: int
    cells: list[str]


class ProfileError(Exception):
    def __init__(self, number: int, cause: str) -> None:
        super().__init__(f"line {number}: {cause}")


class UnsettledError(ProfileError):
    """A fault that further rows could clear."""


def delimiter_of(lines: Iterator[str]) -> str:
    """The last row shows it."""
    last = "".join(deque(filterfalse(_IGNORED.fullmatch, filter(str.strip, lines)), maxlen=1))
    unquoted = re.sub(r'"[^"]*"', "", last.rstrip())
    return next((mark for mark in ";\t|" if mark in unquoted), ",")


def rows_of(lines: Iterator[str], delimiter: str) -> Iterator[Line]:
    """Without comments and empty rows."""
    kept = ("\n" if _IGNORED.fullmatch(line) else line + "\n" for line in lines)
    reader = csv.reader(kept, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in filter(None, reader):
            if any(cells := [cell.strip() for cell in row]):
                yield Line(reader.line_num, cells)
    except csv.Error as error:
        raise ProfileError(reader.line_num, f"this is no table ({error})") from None
