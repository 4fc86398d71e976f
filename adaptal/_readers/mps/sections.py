"""The division of an MPS file into sections."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from .fields import LineError, quoted
from .program import Program
from .records import Records

_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION")
_SETTINGS = ("OBJSENSE", "OBJNAME")
_UNSUPPORTED = {
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise linear objectives",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_WITH_ARGUMENTS = (*_SETTINGS, "QSECTION", "QCMATRIX", "CSECTION")
_MAXIMIZE = {"MIN": False, "MINIMIZE": False, "MAX": True, "MAXIMIZE": True}


def parse(lines: Iterator[str], split: Callable[[str, bool], list[str]]) -> Program:
    """Read the file with `split` as the way from a data line to its fields."""
    sections, first = _Sections(split), next(lines, "")
    try:
        for line, text in enumerate(chain([first], lines), 1):
            if text.strip():
                sections.records.line = line
                if text[0] != "*":
                    sections.read(text)
        program = sections.finish()
    except LineError as error:
        error.reached = sections.records.line
        error.line = error.line or error.reached
        raise
    if first.upper().startswith("*SENSE:MAX") and "OBJSENSE" not in sections.seen:
        program.remark(1, "this is only a comment: without OBJSENSE MAX the objective is minimized")
    return program


class _Sections:
    def __init__(self, split: Callable[[str, bool], list[str]]) -> None:
        self.split, self.program = split, Program()
        self.records = records = Records(self.program)
        self.readers = {
            "ROWS": records.row,
            "COLUMNS": records.column,
            "RHS": records.right_hand_side,
            "RANGES": records.range,
            "BOUNDS": records.bound,
            "QUADOBJ": records.triangle_entry,
            "QSECTION": records.triangle_entry,
            "QMATRIX": records.square_entry,
        }
        self.keywords = {"NAME", "ENDATA", *_SETTINGS, *_UNSUPPORTED, *self.readers}
        self.section = ""
        self.seen: set[str] = set()
        self.settings: dict[str, tuple[str, int]] = {}
        """The arguments of OBJSENSE and OBJNAME, each with its line."""

    def read(self, text: str) -> None:
        if self.section == "ENDATA":
            raise LineError(f"text after ENDATA: {quoted(text.strip())}")
        if "$" in text:
            text = self._without_comment(text)
        word, *rest = text.split(maxsplit=1)
        keyword, in_margin = word.upper(), not text[0].isspace()
        if self.section in _SETTINGS and self.section not in self.settings:
            self._set(text.strip())
        elif keyword in self.keywords and (not rest or self._takes_argument(keyword, in_margin)):
            self._begin(keyword, "".join(rest).strip())
        elif self.section in self.readers and (rest or not in_margin):
            fields = self.split(text, self.section in ("ROWS", "BOUNDS"))
            self.readers[self.section](fields)
        else:
            raise LineError(f"expected a section such as ROWS or RHS, got {quoted(text.strip())}")

    def _takes_argument(self, keyword: str, in_margin: bool) -> bool:
        """Elsewhere, a keyword that is followed by more is a name in a data line."""
        if self.section not in self.readers:
            return keyword == "NAME" or keyword in _WITH_ARGUMENTS
        return in_margin and keyword in _WITH_ARGUMENTS

    def _without_comment(self, text: str) -> str:
        """From the third word on, a $ starts a comment, unless it starts a declared name."""
        for match in islice(re.finditer(r"\S+", text), 2, None):
            word = match[0]
            if (
                word[0] == "$"
                and word not in self.program.rows
                and word not in self.program.columns
            ):
                return text[: match.start()]
        return text

    def _begin(self, section: str, argument: str) -> None:
        if section in _UNSUPPORTED:
            raise LineError(f"{_UNSUPPORTED[section]} ({section}) are not supported")
        row = self.program.rows.get(argument, -1)
        if section == "QSECTION" and argument and row != self._objective():
            raise LineError(
                f"QSECTION names {quoted(argument)}, which is not the objective; "
                "quadratic constraints are not supported"
            )
        if section in self.seen:
            raise LineError(f"a second {section} section")
        if section in _QUADRATIC and self.seen.intersection(_QUADRATIC):
            raise LineError(f"{section} states the quadratic objective a second time")
        if section == "OBJNAME" and "QSECTION" in self.seen:
            raise LineError("OBJNAME must come before QSECTION")
        self.section = section
        self.seen.add(section)
        self.records.begin_section()
        if section in _SETTINGS and argument:
            self._set(argument)

    def _set(self, value: str) -> None:
        if self.section == "OBJSENSE":
            if value.upper() not in _MAXIMIZE:
                raise LineError(f"OBJSENSE must be MIN or MAX, got {quoted(value)}")
            self.program.maximize = _MAXIMIZE[value.upper()]
        self.settings[self.section] = value, self.records.line

    def _objective(self) -> int | None:
        types = self.program.row_types
        if "OBJNAME" not in self.settings:
            return types.index("N") if "N" in types else None
        name, line = self.settings["OBJNAME"]
        row = self.program.rows.get(name)
        if row is None or types[row] != "N":
            raise LineError(f"OBJNAME names {quoted(name)}, which is not a row of type N", line)
        return row

    def finish(self) -> Program:
        if not self.section:
            raise LineError("the file is empty, or holds only comments")
        if self.section != "ENDATA":
            raise LineError(f"the file ends in {self.section}, without ENDATA; is it truncated?")
        if not self.program.columns:
            raise LineError("the file declares no columns")
        self.program.objective = self._objective()
        self.records.check_symmetry()
        return self.program
