"""From a data line to its fields, in either format, and from a field to a number."""

import math

from ..._problem.arguments import INFINITE_BOUND


class LineError(ValueError):
    """A fault in a line, by default in the one that the reading has reached."""

    reached = 0

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


class LayoutError(LineError):
    """A line that is not in fixed format, which says little about a file that may be free."""


def free_fields(line: str, typed: bool) -> list[str]:
    return line.split()


def fixed_fields(line: str, typed: bool) -> list[str]:
    """The fields up to the last that is filled. Only a `typed` line has the first, its type."""
    if 72 < len(line) <= 80 and line[71] == " ":
        line = line[:72]  # The rest numbers the punched card.
    if " " not in line[35:].rstrip():
        line, overhang = line[:36], line[36:]  # A line's last number may outgrow its field.
    else:
        overhang = ""
    gaps = line[0 : 1 if typed else 3] + line[3:4] + line[12:14] + line[22:24]
    if (gaps + line[36:39] + line[47:49]).strip() or "\t" in line:
        raise LayoutError("the fields do not begin in columns 2, 5, 15, 25, 40 and 50")
    spans = line[1:3], line[4:12], line[14:22], line[24:36] + overhang, line[39:47], line[49:]
    fields = [span.strip() for span in spans[0 if typed else 1 :]]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def number(field: str) -> float:
    """Fortran's exponent letter D and the words for infinity are allowed."""
    try:
        value = float(field)
    except ValueError:
        try:
            value = float(field.upper().replace("D", "E"))
        except ValueError:
            value = math.nan
    if math.isnan(value) or "_" in field:
        raise LineError(f"expected a number, got {quoted(field)}")
    return value


def coefficient(field: str) -> float:
    if math.isinf(value := number(field)):
        raise LineError(f"a coefficient must be finite, got {quoted(field)}")
    return value


def limit(field: str) -> float:
    """A bound, right-hand side or range, for which a huge number means infinity."""
    value = number(field)
    return value if abs(value) < INFINITE_BOUND else math.copysign(math.inf, value)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")
