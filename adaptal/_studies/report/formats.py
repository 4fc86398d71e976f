"""A table, and its forms as text, CSV, Markdown, LaTeX and HTML."""

import csv
import html
import io
import json
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from tabulate import tabulate

_MOST_ROWS_ON_A_PAGE = 40
_UNKNOWN = "-"

# Brackets are braced because LaTeX reads one at the start of a row as an argument of \\.
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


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
    number_formats: Mapping[str, str] = field(default_factory=dict)  # By column.
    grouped_columns: int = 0  # So many leading cells are blank where they repeat the row above.
    printed_columns: int | None = None  # Markdown and LaTeX stop here, to fit a page.
    in_summary: bool = False


def as_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.columns)
    for row in table.rows:
        writer.writerow(_nested_as_json(value) for value in row)
    return text.getvalue()


def as_text(table: Table) -> str:
    return f"{table.title}\n{_tabulated(table, str, 'simple')}"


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
        f"% {table.title}. {table.caption}",
        rf"\begin{{{environment}}}{{{alignment}}}",
        r"\toprule",
        header,
        r"\midrule\endhead" if long else r"\midrule",
        *rows,
        r"\bottomrule",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def as_html(table: Table) -> str:
    openings = [' class="number"' if side == "right" else "" for side in _alignments(table)]

    def line(tag: str, cells: Sequence[str]) -> str:
        tagged = zip(openings, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{kind}>{cell}</{tag}>" for kind, cell in tagged) + "</tr>"

    header, *rows = _cells(table, _escape_html)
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


def _shown(value: Any, number_format: str) -> str | Formula:
    if value is None:
        return _UNKNOWN
    if isinstance(value, Formula):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, number_format)
    return " ".join(str(_nested_as_json(value)).split())


def _nested_as_json(value: Any) -> Any:
    return json.dumps(value, default=str) if isinstance(value, dict | list | tuple) else value


def _alignments(table: Table) -> list[str]:
    def is_numeric(column: int) -> bool:
        values = (row[column] for row in table.rows if row[column] is not None)
        return all(isinstance(value, Real) and not isinstance(value, bool) for value in values)

    return ["right" if is_numeric(column) else "left" for column in range(len(table.columns))]


def _escape_html(cell: Any) -> str:
    return cell.html if isinstance(cell, Formula) else html.escape(str(cell))


def _escape_markdown(cell: Any) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", str(cell))


def _escape_latex(cell: Any) -> str:
    if isinstance(cell, Formula):
        return cell.latex
    text = str(cell)
    if re.fullmatch(r"-[\d.]+(e[-+]\d+)?", text):
        return "$-$" + text[1:]
    return "".join(map(_latex_character, text))


def _latex_character(character: str) -> str:
    """pdfLaTeX stops at a character that it has no glyph for; others appear as code points."""
    if character.isascii():
        return _LATEX.get(character, character)
    if "à" <= character <= "ÿ" and unicodedata.decomposition(character):
        return character
    return f"U+{ord(character):04X}"
