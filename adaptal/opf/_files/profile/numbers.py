"""Numbers as spreadsheets write them, with either decimal mark."""

import math
import re

import numpy as np

from adaptal.opf._files.profile.rows import Line, ProfileError

_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?", re.I | re.ASCII)
_PLAIN = str.maketrans({"−": "-", " ": "", "\xa0": "", "\u202f": "", "'": "", "’": ""})


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(cell.translate(_PLAIN)))


def values_of(lines: list[Line], delimiter: str) -> np.ndarray:
    decimal = _decimal_mark(lines, delimiter)
    grouping = "." if decimal == "," else ","
    form = re.compile(
        rf"[-+]?(\d{{1,3}}([{grouping}]\d{{3}})+|\d*)({re.escape(decimal)}\d*)?(e.*)?", re.I
    )

    def value(line: Line, cell: str) -> float:
        plain = cell.translate(_PLAIN)
        if form.fullmatch(plain):
            number = float(plain.replace(grouping, "").replace(decimal, "."))
            if math.isfinite(number):
                return number
        raise ProfileError(
            line.number, f"{cell[:40]!r} is not a number with the decimal mark {decimal!r}"
        )

    return np.array([[value(line, cell) for cell in line.cells] for line in lines])


def _decimal_mark(lines: list[Line], delimiter: str) -> str:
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
        raise ProfileError(
            line.number,
            f"{cell!r} may have a decimal or a thousands mark; save it with two decimals",
        )
    return "."
