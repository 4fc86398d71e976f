"""What the data lines of each section add to the program."""

import math
from collections.abc import Callable, Iterator, Mapping

from .fields import LineError, coefficient, limit, number, quoted
from .program import Program, Stated

_DISCRETE_BOUNDS = {
    "BV": "integer",
    "LI": "integer",
    "UI": "integer",
    "SC": "semicontinuous",
    "SI": "semicontinuous",
}
_VALUE_BOUNDS = ("LO", "UP", "FX")
_INFINITE_BOUNDS = ("MI", "PL", "FR")


class Records:
    """Each method takes the fields of one line. A blank name repeats that of the line before."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.line = 1
        self._square: dict[tuple[int, int], Stated] = {}
        self.begin_section()

    def begin_section(self) -> None:
        self._name = ""
        self._first_set: str | None = None

    def row(self, fields: list[str]) -> None:
        if len(fields) != 2:
            raise _malformed("a type and a row name", fields)
        kind, name = fields[0].upper(), fields[1]
        if kind not in ("N", "E", "L", "G"):
            raise LineError(f"a row's type is N, E, L or G, got {quoted(fields[0])}")
        if name in self.program.rows:
            raise LineError(f"row {quoted(name)} is declared twice")
        self.program.rows[name] = len(self.program.rows)
        self.program.row_types.append(kind)

    def column(self, fields: list[str]) -> None:
        program = self.program
        for word in fields[1:3]:
            if word.strip("'\"").upper() == "MARKER" and word not in program.rows:
                what = "special ordered sets" if "SOS" in fields[-1] else "integer variables"
                raise LineError(f"{what} (MARKER) are not supported")
        if len(fields) not in (3, 5) or not (fields[0] or self._name):
            raise _malformed("a column name and one or two pairs of row name and value", fields)
        self._name = fields[0] or self._name
        column = program.columns.setdefault(self._name, len(program.columns))
        for name, field in _pairs(fields):
            key = _index("row", program.rows, name), column
            if key in program.entries:
                raise LineError(f"column {quoted(self._name)} has row {quoted(name)} twice")
            program.entries[key] = coefficient(field)

    def right_hand_side(self, fields: list[str]) -> None:
        self._row_values("RHS", self.program.rhs, fields, coefficient)

    def range(self, fields: list[str]) -> None:
        self._row_values("RANGES", self.program.ranges, fields, self._unused_range)

    def _unused_range(self, field: str) -> float:
        self.program.remark(self.line, "a range on a row of type N is ignored")
        return number(field)

    def _row_values(
        self,
        section: str,
        values: dict[int, Stated],
        fields: list[str],
        on_free_row: Callable[[str], float],
    ) -> None:
        if len(fields) in (2, 4) and fields[0] in self.program.rows:
            fields = ["", *fields]
        if len(fields) not in (3, 5):
            raise _malformed("a set name and one or two pairs of row name and value", fields)
        used = self._in_first_set(section, fields[0])
        for name, field in _pairs(fields):
            row = _index("row", self.program.rows, name)
            value = on_free_row(field) if self.program.row_types[row] == "N" else limit(field)
            if used:
                if row in values:
                    raise LineError(f"{section} has row {quoted(name)} twice")
                values[row] = Stated(value, self.line)

    def bound(self, fields: list[str]) -> None:
        kind, set_name, name, field = self._bound_parts(fields)
        column = _index("column", self.program.columns, name)
        value = limit(field) if field else math.nan
        if not self._in_first_set("BOUNDS", set_name):
            return
        lower, upper = (value, value) if kind in _VALUE_BOUNDS else (-math.inf, math.inf)
        if kind not in ("UP", "PL"):
            self._set_bound(self.program.lower, column, lower)
        if kind not in ("LO", "MI"):
            self._set_bound(self.program.upper, column, upper)

    def _bound_parts(self, fields: list[str]) -> list[str]:
        """The type, set name, column name and value, of which free format may omit two."""
        kind, rest = "".join(fields[:1]).upper(), fields[1:]
        if kind in _DISCRETE_BOUNDS:
            raise LineError(f"{_DISCRETE_BOUNDS[kind]} variables ({kind}) are not supported")
        if kind not in _VALUE_BOUNDS + _INFINITE_BOUNDS:
            raise LineError(f"a bound's type is LO, UP, FX, MI, PL or FR, got {quoted(kind)}")
        columns, needs_value = self.program.columns, kind in _VALUE_BOUNDS
        if len(rest) == 1 or (
            len(rest) == 2
            and rest[0] in columns
            and rest[0] != self._name
            and (needs_value or rest[1] not in columns)
        ):
            rest = ["", *rest]
        if len(rest) == 2 and not needs_value:
            rest = [*rest, ""]
        if len(rest) != 3:
            raise _malformed("a type, a set name, a column name and a value", fields)
        return [kind, *rest]

    def _set_bound(self, side: dict[int, Stated], column: int, value: float) -> None:
        if column in side and side[column].value != value:
            self.program.remark(self.line, "a bound is stated again, and the later value is used")
        side[column] = Stated(value, self.line)

    def _in_first_set(self, section: str, name: str) -> bool:
        self._name = name or self._name
        if self._first_set is None:
            self._first_set = self._name
        if self._name != self._first_set:
            first = quoted(self._first_set)
            self.program.remark(self.line, f"{section} sets after the first, {first}, are ignored")
        return self._name == self._first_set

    def triangle_entry(self, fields: list[str]) -> None:
        for i, j, value in self._quadratic_entries(fields):
            if (key := (max(i, j), min(i, j))) in self.program.curvature:
                raise LineError(
                    f"the entry of {self._pair(i, j)} is stated twice; this section holds one "
                    "triangle of the matrix, and QMATRIX both"
                )
            self.program.curvature[key] = value

    def square_entry(self, fields: list[str]) -> None:
        for i, j, value in self._quadratic_entries(fields):
            if (i, j) in self._square:
                raise LineError(f"the entry of {self._pair(i, j)} is stated twice")
            self._square[i, j] = Stated(value, self.line)
            self.program.curvature[max(i, j), min(i, j)] = value

    def check_symmetry(self) -> None:
        for (i, j), (value, line) in self._square.items():
            mirrored = self._square[j, i].value if (j, i) in self._square else 0.0
            if not math.isclose(value, mirrored, rel_tol=1e-12):
                raise LineError(
                    f"the entry of {self._pair(i, j)} is {value} and its mirror image is "
                    f"{mirrored}; QMATRIX holds a whole symmetric matrix, and QUADOBJ one triangle",
                    line,
                )

    def _quadratic_entries(self, fields: list[str]) -> Iterator[tuple[int, int, float]]:
        if len(fields) not in (3, 5):
            raise _malformed("two column names and a value", fields)
        self._name = fields[0] or self._name
        first = _index("column", self.program.columns, self._name)
        for name, field in _pairs(fields):
            yield first, _index("column", self.program.columns, name), coefficient(field)

    def _pair(self, i: int, j: int) -> str:
        names = list(self.program.columns)
        return f"{quoted(names[i])} and {quoted(names[j])}"


def _pairs(fields: list[str]) -> Iterator[tuple[str, str]]:
    return zip(fields[1::2], fields[2::2], strict=True)


def _index(kind: str, names: Mapping[str, int], name: str) -> int:
    if name not in names:
        raise LineError(f"{kind} {quoted(name)} is not declared in {kind.upper()}S")
    return names[name]


def _malformed(expected: str, fields: list[str]) -> LineError:
    return LineError(f"expected {expected}, got {quoted(' '.join(fields).strip())}")
