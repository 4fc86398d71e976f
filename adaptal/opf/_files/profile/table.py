"""Telling a table's header, labels and loads apart."""

import re
from itertools import filterfalse
from typing import NamedTuple

from adaptal.opf._files.profile.numbers import is_number
from adaptal.opf._files.profile.rows import Line, ProfileError, UnsettledError

_MOST_PADDING = 2_000_000  # cells
_LABEL = re.compile(
    r"(hours?|h|hr|period|time|date|day|step|label|month|t|index|snapshot)(?![a-z])", re.I
)
_OTHER_UNIT = re.compile(r"(?<![a-z])(kW|GW|kWh|GWh|MVAr|p\.?u\.?)(?![a-z])|%", re.I)
_TOTAL = re.compile(r"(total|sum|mean|average)\b", re.I)


class Table(NamedTuple):
    """Taken apart into labels, if there are any, and loads with the header's names for them."""

    labels: list[str] | None
    names: list[str]
    loads: list[Line]


def table_of(lines: list[Line], delimiter: str) -> Table | None:
    """None if no row is one of numbers."""
    lines = _without_empty_columns(lines)
    if (first := next((k for k, line in enumerate(lines) if _is_data(line)), None)) is None:
        return None
    if delimiter == "," and _has_decimal_commas(lines[:first], lines[first:]):
        lines = [Line(k, [",".join(filter(None, cells))]) for k, cells in lines]
    return _taken_apart(lines[first - 1] if first else None, lines[first:])


def _without_empty_columns(lines: list[Line]) -> list[Line]:
    """Short rows are padded."""
    data = list(filter(_is_data, lines))
    used = sorted({k for line in data for k, cell in enumerate(line.cells) if cell})
    if len(lines) * len(used) > 4 * sum(len(line.cells) for line in lines) + _MOST_PADDING:
        widest = max(data, key=lambda line: len(line.cells))
        raise UnsettledError(
            widest.number, f"this row has {len(widest.cells)} cells, and most others far fewer"
        )
    return [Line(line.number, _taken(line.cells, used)) for line in lines]


def _taken(cells: list[str], columns: list[int]) -> list[str]:
    return [cells[k] if k < len(cells) else "" for k in columns]


def _counts_up(cells: list[str]) -> bool:
    """Like 1, 2, 3: numbers of periods or of buses, and no loads."""
    first = 0 if cells[0] == "0" else 1
    return len(cells) > 1 and cells == [str(k) for k in range(first, first + len(cells))]


def _is_data(line: Line) -> bool:
    cells = [cell for cell in line.cells if cell]
    if not cells or not (any(map(is_number, cells)) or (cells[1:] and cells[0][0].isdigit())):
        return False
    names_buses = not line.cells[0] or bool(_LABEL.fullmatch(cells[0]))
    numbers = cells[bool(line.cells[0]) :]
    return not (
        (names_buses and len(numbers) > 1 and _counts_up(numbers)) or _LABEL.fullmatch(cells[0])
    )


def _has_decimal_commas(above: list[Line], data: list[Line]) -> bool:
    """A single column has no delimiter, so its decimal commas look like one."""
    whole = all(re.fullmatch(r"[-+]?\d+,\d*", ",".join(line.cells)) for line in data)
    if (
        not whole
        or (above and all(above[-1].cells))
        or _counts_up([line.cells[0] for line in data])
    ):
        return False
    if not (above and above[-1].cells[0]):
        raise UnsettledError(
            data[0].number, "the comma may be a decimal one or part two columns; add a header"
        )
    return True


def _taken_apart(header: Line | None, data: list[Line]) -> Table:
    if header is None and len(data[0].cells) > 2 and _counts_up(data[0].cells) and data[1:]:
        header, *data = data
    if header is not None:
        header, *data = _with_labels_first(header, data)
    names, firsts = header.cells if header else [""], [line.cells[0] for line in data]
    if header and (unit := _OTHER_UNIT.search(" ".join(names))):
        raise ProfileError(header.number, f"the header says {unit[0]}, but a profile is in MW")
    if _TOTAL.match(firsts[-1]):
        raise UnsettledError(data[-1].number, f"{firsts[-1][:40]!r} is no period; delete this row")
    unnamed = header is not None and not names[0] and all(names[1:])
    named = bool(_LABEL.match(names[0])) or unnamed or not any(map(is_number, firsts))
    labelled = len(data[0].cells) > 1 and (named or _counts_up(firsts))
    loads = [Line(line.number, line.cells[labelled:]) for line in data]
    for line in loads:
        for cell in filterfalse(is_number, line.cells):
            fault = f"{cell[:40]!r} is not a number" if cell else "a load is missing"
            raise ProfileError(line.number, fault)
    return Table(firsts if labelled else None, names[labelled:], loads)


def _with_labels_first(header: Line, data: list[Line]) -> list[Line]:
    """Columns such as "date" and "time" become one."""
    labels = [k for k, name in enumerate(header.cells) if _LABEL.fullmatch(name)]
    loads = [k for k, name in enumerate(header.cells) if not _LABEL.fullmatch(name)]
    if not loads:
        raise ProfileError(header.number, "there is no column of MW")
    return [
        Line(
            line.number,
            [" ".join(_taken(line.cells, labels))] * bool(labels) + _taken(line.cells, loads),
        )
        for line in (header, *data)
    ]
