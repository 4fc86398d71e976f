"""A load profile, as a spreadsheet saves it: one row a period."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adaptal._core.text_files import InputFile

_MAX_BYTES = 100_000_000
_FIRST_CHECK, _CHECK_GROWTH = 20_000, 16  # in cells
_MOST_PADDING = 100_000  # cells
_NO_NUMBERS = "no row of numbers; give one row of MW for each period"
_IGNORED = re.compile(r"#.*|sep=.")
_LABEL = re.compile(
    r"(hours?|h|hr|period|time|date|day|step|label|month|t|index|snapshot)(?![a-z])", re.I
)
_OTHER_UNIT = re.compile(r"(?<![a-z])(kW|GW|kWh|GWh|MVAr|p\.?u\.?)(?![a-z])|%", re.I)
_TOTAL = re.compile(r"(total|sum|mean|average)\b", re.I)
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?", re.I | re.ASCII)
_BUS = re.compile(r"\D*(\d{1,15})\D*", re.ASCII)
_PLAIN = str.maketrans({"−": "-", " ": "", "\xa0": "", "\u202f": "", "'": "", "’": ""})


class Profile(NamedTuple):
    mw: np.ndarray
    """Of shape (periods,) or (periods, buses)."""
    labels: list[str] | None
    buses: list[int] | None
    """The numbers in the header, if it has one for each column."""


class _Line(NamedTuple):
    number: int
    cells: list[str]


class _Table(NamedTuple):
    """Taken apart into labels, if there are any, and loads with the header's names for them."""

    labels: list[str] | None
    names: list[str]
    loads: list[_Line]


class _ProfileError(Exception):
    def __init__(self, number: int, cause: str) -> None:
        super().__init__(f"line {number}: {cause}")


class _UnsettledError(_ProfileError):
    """A fault that further rows could clear."""


def read_profile(path: Path) -> Profile:
    try:
        with InputFile(path, _MAX_BYTES) as file:
            delimiter = _delimiter(file.lines())
            lines = _collected(_rows(file.lines(), delimiter), delimiter)
        if (table := _table(lines, delimiter)) is None:
            raise ValueError(f"{path}: there is {_NO_NUMBERS}")
        mw = _values(table.loads, delimiter)
    except _ProfileError as error:
        raise ValueError(f"{path}, {error}") from None
    labels, buses = table.labels, [int(bus[1]) for bus in map(_BUS.fullmatch, table.names) if bus]
    return Profile(
        mw[:, 0] if mw.shape[1] == 1 else mw,
        labels if labels and all(labels) and len(set(labels)) == len(labels) else None,
        buses if len(buses) == mw.shape[1] > 1 else None,
    )


def _delimiter(lines: Iterator[str]) -> str:
    """The last row shows it."""
    last = "".join(deque(filterfalse(_IGNORED.fullmatch, filter(str.strip, lines)), maxlen=1))
    unquoted = re.sub(r'"[^"]*"', "", last.rstrip())
    return next((mark for mark in ";\t|" if mark in unquoted), ",")


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[_Line]:
    """Without comments and empty rows."""
    kept = ("\n" if _IGNORED.fullmatch(line) else line + "\n" for line in lines)
    reader = csv.reader(kept, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in filter(None, reader):
            if any(cells := [cell.strip() for cell in row]):
                yield _Line(reader.line_num, cells)
    except csv.Error as error:
        raise _ProfileError(reader.line_num, f"this is no table ({error})") from None


def _collected(rows: Iterator[_Line], delimiter: str) -> list[_Line]:
    """Rows take many times their size in the file, so a wrong one is refused by its first part."""
    lines, cells, next_check = [], 0, _FIRST_CHECK
    for line in rows:
        lines.append(line)
        cells += len(line.cells)
        if cells > next_check and len(lines) > 4:  # A header alone may have that many cells.
            next_check = _CHECK_GROWTH * cells
            with suppress(_UnsettledError):
                if _table(lines, delimiter) is None:
                    raise _ProfileError(line.number, f"up to here there is {_NO_NUMBERS}")
    return lines


def _table(lines: list[_Line], delimiter: str) -> _Table | None:
    """None if no row is one of numbers."""
    lines = _without_empty_columns(lines)
    if (first := next((k for k, line in enumerate(lines) if _is_data(line)), None)) is None:
        return None
    if delimiter == "," and _has_decimal_commas(lines[:first], lines[first:]):
        lines = [_Line(k, [",".join(filter(None, cells))]) for k, cells in lines]
    return _taken_apart(lines[first - 1] if first else None, lines[first:])


def _without_empty_columns(lines: list[_Line]) -> list[_Line]:
    """Short rows are padded."""
    data = list(filter(_is_data, lines))
    used = sorted({k for line in data for k, cell in enumerate(line.cells) if cell})
    if len(lines) * len(used) > 4 * sum(len(line.cells) for line in lines) + _MOST_PADDING:
        widest = max(data, key=lambda line: len(line.cells))
        raise _UnsettledError(
            widest.number, f"this row has {len(widest.cells)} cells, and most others far fewer"
        )
    return [_Line(line.number, _taken(line.cells, used)) for line in lines]


def _taken(cells: list[str], columns: list[int]) -> list[str]:
    return [cells[k] if k < len(cells) else "" for k in columns]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(cell.translate(_PLAIN)))


def _counts_up(cells: list[str]) -> bool:
    """Like 1, 2, 3: numbers of periods or of buses, and no loads."""
    first = 0 if cells[0] == "0" else 1
    return len(cells) > 1 and cells == [str(k) for k in range(first, first + len(cells))]


def _is_data(line: _Line) -> bool:
    cells = [cell for cell in line.cells if cell]
    if not cells or not (any(map(_is_number, cells)) or (cells[1:] and cells[0][0].isdigit())):
        return False
    names_buses = not line.cells[0] or bool(_LABEL.fullmatch(cells[0]))
    numbers = cells[bool(line.cells[0]) :]
    return not (
        (names_buses and len(numbers) > 1 and _counts_up(numbers)) or _LABEL.fullmatch(cells[0])
    )


def _has_decimal_commas(above: list[_Line], data: list[_Line]) -> bool:
    """A single column has no delimiter, so its decimal commas look like one."""
    whole = all(re.fullmatch(r"[-+]?\d+,\d*", ",".join(line.cells)) for line in data)
    if (
        not whole
        or (above and all(above[-1].cells))
        or _counts_up([line.cells[0] for line in data])
    ):
        return False
    if not (above and above[-1].cells[0]):
        raise _UnsettledError(
            data[0].number, "the comma may be a decimal one or part two columns; add a header"
        )
    return True


def _taken_apart(header: _Line | None, data: list[_Line]) -> _Table:
    if header is None and len(data[0].cells) > 2 and _counts_up(data[0].cells) and data[1:]:
        header, *data = data
    if header is not None:
        header, *data = _with_labels_first(header, data)
    names, firsts = header.cells if header else [""], [line.cells[0] for line in data]
    if header and (unit := _OTHER_UNIT.search(" ".join(names))):
        raise _ProfileError(header.number, f"the header says {unit[0]}, but a profile is in MW")
    if _TOTAL.match(firsts[-1]):
        raise _UnsettledError(data[-1].number, f"{firsts[-1][:40]!r} is no period; delete this row")
    unnamed = header is not None and not names[0] and all(names[1:])
    named = bool(_LABEL.match(names[0])) or unnamed or not any(map(_is_number, firsts))
    labelled = len(data[0].cells) > 1 and (named or _counts_up(firsts))
    loads = [_Line(line.number, line.cells[labelled:]) for line in data]
    for line in loads:
        for cell in filterfalse(_is_number, line.cells):
            fault = f"{cell[:40]!r} is not a number" if cell else "a load is missing"
            raise _ProfileError(line.number, fault)
    return _Table(firsts if labelled else None, names[labelled:], loads)


def _with_labels_first(header: _Line, data: list[_Line]) -> list[_Line]:
    """Columns such as "date" and "time" become one."""
    labels = [k for k, name in enumerate(header.cells) if _LABEL.fullmatch(name)]
    loads = [k for k, name in enumerate(header.cells) if not _LABEL.fullmatch(name)]
    if not loads:
        raise _ProfileError(header.number, "there is no column of MW")
    return [
        _Line(
            line.number,
            [" ".join(_taken(line.cells, labels))] * bool(labels) + _taken(line.cells, loads),
        )
        for line in (header, *data)
    ]


def _values(lines: list[_Line], delimiter: str) -> np.ndarray:
    decimal = _decimal_mark(lines, delimiter)
    grouping = re.escape("." if decimal == "," else ",")
    form = re.compile(
        rf"[-+]?(\d{{1,3}}({grouping}\d{{3}})+|\d*)({re.escape(decimal)}\d*)?(e.*)?", re.I
    )

    def value(line: _Line, cell: str) -> float:
        plain = cell.translate(_PLAIN)
        if form.fullmatch(plain):
            number = float(re.sub(grouping, "", plain).replace(decimal, "."))
            if np.isfinite(number):
                return number
        raise _ProfileError(
            line.number, f"{cell[:40]!r} is not a number with the decimal mark {decimal!r}"
        )

    return np.array([[value(line, cell) for cell in line.cells] for line in lines])


def _decimal_mark(lines: list[_Line], delimiter: str) -> str:
    """The first number that shows it decides. 1,234 does not, nor does 1.234 among semicolons."""
    unclear = None
    for line in lines:
        for cell in line.cells:
            marks = re.findall("[.,]", cell)
            if len(marks) > 1:
                return marks[-1] if len(set(marks)) > 1 else ".,".replace(marks[0], "")
            if marks and not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell):
                return marks[0]
            if marks and (marks == [","] or delimiter == ";"):
                unclear = unclear or (line, cell)
    if unclear:
        line, cell = unclear
        raise _ProfileError(
            line.number,
            f"{cell!r} may have a decimal or a thousands mark; save it with two decimals",
        )
    return "."
