"""A load profile, as a spreadsheet saves it: one row a period."""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adaptal._core.text_files import read_text

_MAX_BYTES = 100_000_000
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


class _ProfileError(Exception):
    def __init__(self, line: _Line, cause: str) -> None:
        super().__init__(f"line {line.number}: {cause}")


def read_profile(path: Path) -> Profile:
    text = read_text(path, _MAX_BYTES)
    try:
        delimiter, lines = _split(text)
        first = next((k for k, line in enumerate(lines) if _is_data(line)), None)
        if first is None:
            raise ValueError(
                f"{path}: there is no row of numbers; give one row of MW for each period"
            )
        if delimiter == "," and _has_decimal_commas(lines[:first], lines[first:]):
            lines = [_Line(k, [",".join(filter(None, cells))]) for k, cells in lines]
        return _profile(lines[first - 1] if first else None, lines[first:], delimiter)
    except (_ProfileError, csv.Error) as error:
        raise ValueError(f"{path}, {error}") from None


def _split(text: str) -> tuple[str, list[_Line]]:
    """Without comments, empty rows and empty columns. The last row shows the delimiter."""
    text = re.sub(r"(?m)^(#.*|sep=.)$", "", text)
    last = re.sub(r'"[^"]*"', "", text.rstrip().rpartition("\n")[2])
    delimiter = next((mark for mark in ";\t|" if mark in last), ",")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines = [_Line(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    used = sorted(
        {k for line in lines for k, cell in enumerate(line.cells) if cell and _is_data(line)}
    )
    kept = [_Line(line.number, _taken(line.cells, used)) for line in lines if any(line.cells)]
    return delimiter, kept


def _taken(cells: list[str], columns: list[int]) -> list[str]:
    return [cells[k] if k < len(cells) else "" for k in columns]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.translate(_PLAIN)))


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
        raise _ProfileError(
            data[0], "the comma may be a decimal one or part two columns; add a header"
        )
    return True


def _profile(header: _Line | None, data: list[_Line], delimiter: str) -> Profile:
    if header is None and len(data[0].cells) > 2 and _counts_up(data[0].cells) and data[1:]:
        header, *data = data
    if header is not None:
        header, *data = _with_labels_first(header, data)
    names, firsts = header.cells if header else [""], [line.cells[0] for line in data]
    if header and (unit := _OTHER_UNIT.search(" ".join(names))):
        raise _ProfileError(header, f"the header says {unit[0]}, but a profile is in MW")
    if _TOTAL.match(firsts[-1]):
        raise _ProfileError(data[-1], f"{firsts[-1]!r} is no period; delete this row")
    unnamed = header is not None and not names[0] and all(names[1:])
    named = bool(_LABEL.match(names[0])) or unnamed or not any(map(_is_number, firsts))
    labelled = len(data[0].cells) > 1 and (named or _counts_up(firsts))
    mw = _values([_Line(line.number, line.cells[labelled:]) for line in data], delimiter)
    numbers = [_BUS.fullmatch(name) for name in names[labelled:]]
    buses = [int(found[1]) for found in numbers if found]
    distinct = labelled and all(firsts) and len(set(firsts)) == len(firsts)
    return Profile(
        mw[:, 0] if mw.shape[1] == 1 else mw,
        firsts if distinct else None,
        buses if len(buses) == mw.shape[1] > 1 else None,
    )


def _with_labels_first(header: _Line, data: list[_Line]) -> list[_Line]:
    """Columns such as "date" and "time" become one."""
    labels = [k for k, name in enumerate(header.cells) if _LABEL.fullmatch(name)]
    loads = [k for k in range(len(header.cells)) if k not in labels]
    if not loads:
        raise _ProfileError(header, "there is no column of MW")
    return [
        _Line(
            line.number,
            [" ".join(_taken(line.cells, labels))] * bool(labels) + _taken(line.cells, loads),
        )
        for line in (header, *data)
    ]


def _values(lines: list[_Line], delimiter: str) -> np.ndarray:
    for line in lines:
        for cell in line.cells:
            if not _is_number(cell):
                raise _ProfileError(
                    line, f"{cell[:40]!r} is not a number" if cell else "a load is missing"
                )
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
            line, f"{cell[:40]!r} is not a number with the decimal mark {decimal!r}"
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
            line, f"{cell!r} may have a decimal or a thousands mark; save it with two decimals"
        )
    return "."
