"""From the lines of a RAW file to records with named fields."""

import re
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from adaptal.opf._case import CaseError
from adaptal.opf._files.raw.layouts import VERSIONS, positions

# A quote closes only before a separator, since names such as 'O'HARE' and '12'' PIPE' occur.
_TOKEN = re.compile(r"""'(?>''|.)*?'(?=[\s,/]|$)|".*?"(?=[\s,/]|$)|[^\s,/'"][^\s,/]*|\S""")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?", re.ASCII | re.IGNORECASE)
# Within these, no conversion of units overflows.
_LARGEST, _SMALLEST_DIVISOR = 1e20, 1e-9
_HEADING = "@!"


@dataclass(slots=True)
class Record:
    """One line. A field that is empty or omitted takes its default; without one, it is needed."""

    path: Path
    line: int
    kind: str
    fields: list[str]
    positions: dict[str, int]

    def error(self, fault: str) -> CaseError:
        return CaseError(f"{self.path}, line {self.line}: {self.kind} record: {fault}")

    def text(self, name: str, default: str = "") -> str:
        field = self._field(name)
        return (field[1:-1].strip() if field.startswith(("'", '"')) else field) or default

    def number(self, name: str, default: float | None = None) -> float:
        field = self._field(name)
        if not field:
            if default is None:
                raise self.error(f"{name} is missing")
            return default
        if not _NUMBER.fullmatch(field):
            raise self.error(f"{name} is {field[:40]}, not a number")
        value = float(field.lower().replace("d", "e"))
        if abs(value) > _LARGEST:
            raise self.error(f"{name} is {field[:40]}, which is too large")
        return value

    def pair(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real, 0), self.number(imaginary, 0))

    def positive(self, name: str, default: float) -> float:
        value = self.number(name, default)
        if value < _SMALLEST_DIVISOR:
            raise self.error(f"{name} is {value:g}; it must be positive")
        return value

    def positive_or(self, name: str, default: float) -> float:
        """For a field in which 0, too, stands for the default."""
        return self.positive(name, default) if self.number(name, 0) else default

    def integer(self, name: str, default: int | None = None) -> int:
        value = self.number(name, default)
        if value % 1:
            raise self.error(f"{name} is {value:g}, not a whole number")
        return int(value)

    def code(self, name: str, default: int, codes: Collection[int] = (0, 1)) -> int:
        value = self.integer(name, default)
        if value not in codes:
            raise self.error(f"{name} is {value}, not one of {', '.join(map(str, codes))}")
        return value

    def _field(self, name: str) -> str:
        place = self.positions.get(name, len(self.fields))
        return self.fields[place] if place < len(self.fields) else ""


class Records:
    """The lines of a file, taken in order, beginning with its header and two lines of title."""

    def __init__(self, lines: Iterator[str], path: Path) -> None:
        self._path, self._lines = path, lines
        self._next, self._taken = next(lines, None), 0
        self.version = VERSIONS[0]
        if not self._upcoming():
            raise CaseError(f"{path}: the file has no data")
        self.header = self.take("header")
        self.version = _version(self.header)
        self._advance()
        self._advance()

    def skip_settings(self) -> None:
        """Pass the system-wide data: lines that begin with a keyword. A file may have none."""
        while (fields := self._upcoming()) and fields[0].isalpha() and fields[0].upper() != "Q":
            self._advance()
        if fields[:1] == ["0"]:
            self._advance()

    def section(self, kind: str, *, needed: bool = True, ragged: bool = False) -> Iterator[Record]:
        """The records up to the next 0. After a Q, all sections are empty.

        In a `ragged` section a line of data may begin with 0, so only a 0 alone ends it.
        """
        while fields := self._upcoming():
            if fields[0].upper() == "Q":
                return
            self._advance()
            if fields[0] == "0" and not (ragged and any(fields[1:])):
                return
            yield self._record(kind, fields)
        if needed:
            raise self._cut_off(kind)

    def take(self, kind: str) -> Record:
        """The next line of a record that has several. A blank one omits all its fields."""
        while (line := self._next) is not None:
            self._advance()
            if not line.lstrip().startswith(_HEADING):
                return self._record(kind, self._split(line, self._taken))
        raise self._cut_off(kind)

    def skip_rest(self) -> None:
        """Only its end shows that a gzipped file is undamaged."""
        deque(self._lines, maxlen=0)

    def _advance(self) -> None:
        if self._next is not None:
            self._next, self._taken = next(self._lines, None), self._taken + 1

    def _upcoming(self) -> list[str]:
        """The fields of the next line that has any, which is not yet taken."""
        while (line := self._next) is not None:
            is_heading = line.lstrip().startswith(_HEADING)
            if not is_heading and any(fields := self._split(line, self._taken + 1)):
                return fields
            self._advance()
        return []

    def _split(self, line: str, number: int) -> list[str]:
        fields: list[str] = []
        after_comma = True
        for match in _TOKEN.finditer(line):
            token = match[0]
            if token == "/":
                break
            if token in ("'", '"'):
                raise CaseError(f"{self._path}, line {number}: a quote is not closed")
            if token != ",":
                fields.append(token)
            elif after_comma:
                fields.append("")
            after_comma = token == ","
        return fields

    def _record(self, kind: str, fields: list[str]) -> Record:
        return Record(self._path, self._taken, kind, fields, positions(kind, self.version))

    def _cut_off(self, kind: str) -> CaseError:
        return CaseError(
            f"{self._path}, line {self._taken}: the file ends within the {kind} data; "
            "is it cut off? A whole file ends with a line Q"
        )


def _version(header: Record) -> int:
    version = header.integer("REV", 0)
    if version not in VERSIONS:
        found = f"the version is {version}" if version else "its third field gives no version"
        raise header.error(f"{found}; versions {VERSIONS[0]} to {VERSIONS[-1]} are read")
    return version
