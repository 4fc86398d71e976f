"""A table, and its forms as text, CSV, Markdown, LaTeX and HTML."""

import csv
import html
import io
import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

from tabulate import tabulate

from . import latex
from .labels import encodable, one_line

_MOST_ROWS_ON_A_PAGE = 40
_UNKNOWN = "-"
# A spreadsheet would compute such a cell. A negative number is only that.
_LIKE_A_FORMULA = re.compile(r"(?!-\d+(\.\d+)?(e[-+]?\d+)?\Z)(\s*[-+=@－＋＝＠]|[\t\r])")


@dataclass(frozen=True)
class Formula:
    """A cell that LaTeX and HTML typeset better than plain text can."""

    text: str
    latex: str
    html: str

    def __str__(self) -> str:
        return self.text


def with_powers(template: str, *exponents: int) -> Formula:
    """The template with a power of ten in each of its {}."""

    def filled(power: str) -> str:
        return template.format(*(power % k if k else "1" for k in exponents))

    typeset = filled("10<sup>%d</sup>").replace("-", "−")
    return Formula(filled("1e%d"), f"${filled('10^{%d}')}$", typeset)


@dataclass(frozen=True)
class Table:
    """Cells hold raw values: CSV keeps every digit, and the other forms round."""

    name: str  # The stem of its files.
    title: str
    caption: str
    columns: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    number_formats: Mapping[str, str | Callable[[float], str]] = field(default_factory=dict)
    grouped_columns: int = 0  # So many leading cells are blank where they repeat the row above.
    printed_columns: int | None = None  # Markdown and LaTeX stop here, to fit a page.
    in_summary: bool = False  # It comes first on the page, unfolded.
    telling: bool = True  # If not, it gets its files, but no place on the page.
    searchable: bool = False  # The page lets it be sorted and filtered, as it does any long one.


def write_csv(table: Table, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(map(_csv_line, [table.columns, *table.rows]))


def _csv_line(values: Sequence[Any]) -> str:
    # The writer quotes a carriage return in a cell only if its own lines end with one.
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_csv_cell, values))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _csv_cell(value: Any) -> Any:
    if not isinstance(value := _nested_as_json(value), str):
        return value
    return "'" * bool(_LIKE_A_FORMULA.match(value)) + encodable(value)


def as_text(table: Table) -> str:
    return f"{table.title}\n{_tabulated(table, _plain, 'simple')}"


def as_markdown(table: Table) -> str:
    body = _tabulated(table, _escape_markdown, "pipe")
    return f"**{_escape_markdown(table.title)}.** {_escape_markdown(table.caption)}\n\n{body}\n"


def as_latex(table: Table) -> str:
    """A booktabs `tabular`, or a `longtable` if it may not fit on a page."""
    header, *rows = (
        " & ".join(cells[: table.printed_columns]) + r" \\"
        for cells in _cells(table, _escape_latex)
    )
    long = len(rows) > _MOST_ROWS_ON_A_PAGE
    environment = "longtable" if long else "tabular"
    alignment = "".join(side[0] for side in _alignments(table)[: table.printed_columns])
    lines = [
        rf"\begin{{{environment}}}{{{alignment}}}",
        r"\toprule",
        header,
        r"\midrule\endhead" if long else r"\midrule",
        *rows,
        r"\bottomrule",
        rf"\end{{{environment}}}",
    ]
    source = latex.with_its_characters("\n".join(lines))
    return f"% {_plain(table.title)}. {_plain(table.caption)}\n{source}\n"


def as_html(table: Table, searchable: bool = False) -> str:
    """A row that can be sorted or filtered away from its group keeps all its cells."""
    openings = [' class="number"' if side == "right" else "" for side in _alignments(table)]

    def line(tag: str, cells: Sequence[str]) -> str:
        tagged = zip(openings, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{kind}>{cell}</{tag}>" for kind, cell in tagged) + "</tr>"

    header, *rows = _cells(replace(table, grouped_columns=0) if searchable else table, escape_html)
    body = "\n".join(line("td", cells) for cells in rows)
    return f"<table><thead>{line('th', header)}</thead><tbody>\n{body}\n</tbody></table>"


def _tabulated(table: Table, escape: Callable[[Any], str], style: str) -> str:
    header, *rows = (cells[: table.printed_columns] for cells in _cells(table, escape))
    alignments = _alignments(table)[: table.printed_columns] if rows else None
    return tabulate(rows, header, tablefmt=style, colalign=alignments, disable_numparse=True)


def _cells(table: Table, escape: Callable[[Any], str]) -> list[list[str]]:
    """The header and the rows as they are shown."""
    formats = [table.number_formats.get(column, ".3g") for column in table.columns]
    lines = [[escape(column) for column in table.columns]]
    group = None
    for row in table.rows:
        cells = [escape(_shown(value, form)) for value, form in zip(row, formats, strict=True)]
        if row[: table.grouped_columns] == group:
            cells[: table.grouped_columns] = [""] * table.grouped_columns
        group = row[: table.grouped_columns]
        lines.append(cells)
    return lines


def _shown(value: Any, number_format: str | Callable[[float], str]) -> str | Formula:
    if value is None:
        return _UNKNOWN
    if isinstance(value, Formula):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return number_format(value) if callable(number_format) else format(value, number_format)
    return str(_nested_as_json(value))


def _nested_as_json(value: Any) -> Any:
    return json.dumps(value, default=str) if isinstance(value, dict | list | tuple) else value


def _alignments(table: Table) -> list[str]:
    def is_numeric(column: int) -> bool:
        values = (row[column] for row in table.rows if row[column] is not None)
        return all(isinstance(value, Real) and not isinstance(value, bool) for value in values)

    return ["right" if is_numeric(column) else "left" for column in range(len(table.columns))]


def _plain(cell: Any) -> str:
    return one_line(str(cell))


def escape_html(cell: Any) -> str:
    return cell.html if isinstance(cell, Formula) else html.escape(_plain(cell))


def _escape_markdown(cell: Any) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", _plain(cell))


def _escape_latex(cell: Any) -> str:
    return cell.latex if isinstance(cell, Formula) else latex.escaped(_plain(cell))
