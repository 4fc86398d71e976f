"""The segments that follow the header, in any order."""

import math
from array import array
from typing import NamedTuple

from ..._problem.arguments import INFINITE_BOUND
from .expressions import Expression, Expressions
from .header import Header
from .source import NlError, Source, checked_count, checked_index, indexed_values

_UNSUPPORTED = {"F": "imported functions", "L": "logical constraints"}
_SOS_SUFFIXES = ("sos", "sosno")
_REAL_SUFFIX = 4
_COMPLEMENTARITY = "5"


class Complement(NamedTuple):
    """A row that complements the lower bound of a variable, its upper bound, or both."""

    row: int
    variable: int
    lower: bool
    upper: bool


class Entries:
    """The coefficients of linear parts."""

    def __init__(self) -> None:
        self.rows, self.columns, self.values = array("q"), array("q"), array("d")


class Segments:
    """What a file states, as it states it."""

    def __init__(self, header: Header, source: Source) -> None:
        self.header, self._source = header, source
        self.expressions = Expressions(header.variables, header.defined_variables)
        self.rows: dict[int, Expression] = {}
        self.objectives: dict[int, Expression] = {}
        self.maximize: dict[int, bool] = {}
        self.row_entries, self.objective_entries = Entries(), Entries()
        self.row_bounds: list[tuple[float, float]] = []
        self.variable_bounds: list[tuple[float, float]] = []
        self.complements: list[Complement] = []
        self.start: dict[int, float] = {}
        self.duals: dict[int, float] = {}
        self._seen: set[str] = set()
        while not source.at_end():
            self._read_segment(source.tag())
        self._check_complete()

    def _read_segment(self, tag: str) -> None:
        source, header = self._source, self.header
        match tag:
            case "C":
                (row,) = source.fields("i")
                self._once(f"C{checked_index(row, header.rows, 'constraint')}")
                self.rows[row] = self.expressions.read(source)
            case "O":
                self._read_objective(*source.fields("ii"))
            case "V":
                index, count, _ = source.fields("iii")
                size = header.variables + header.defined_variables
                linear = self.expressions.linear(indexed_values(source, count, size, "variable"))
                self.expressions.define(index, linear + self.expressions.read(source))
            case "J":
                self._read_entries(tag, self.row_entries, header.rows, "constraint")
            case "G":
                self._read_entries(tag, self.objective_entries, header.objectives, "objective")
            case "r":
                self.row_bounds = self._read_bounds(tag, header.rows)
            case "b":
                self.variable_bounds = self._read_bounds(tag, header.variables)
            case "x":
                self.start |= self._read_values(header.variables, "variable")
            case "d":
                self.duals |= self._read_values(header.rows, "constraint")
            case "k":  # The lengths of the Jacobian's columns, which the J segments imply.
                for _ in range(checked_count(*source.fields("i"))):
                    source.record("i")
            case "S":
                self._skip_suffix(*source.fields("iis"))
            case _ if tag in _UNSUPPORTED:
                raise NlError(f"{_UNSUPPORTED[tag]} are not supported")
            case _:
                raise NlError(f"expected the letter of a segment, found {tag!r}")

    def _once(self, segment: str) -> None:
        if segment in self._seen:
            raise NlError(f"the segment {segment} appears twice")
        self._seen.add(segment)

    def _read_objective(self, index: int, sense: int) -> None:
        self._once(f"O{checked_index(index, self.header.objectives, 'objective')}")
        if sense not in (0, 1):
            raise NlError(f"an objective's sense is 0 (minimize) or 1 (maximize), found {sense}")
        self.maximize[index] = bool(sense)
        self.objectives[index] = self.expressions.read(self._source)

    def _read_entries(self, tag: str, entries: Entries, size: int, noun: str) -> None:
        row, count = self._source.fields("ii")
        self._once(f"{tag}{checked_index(row, size, noun)}")
        terms = dict(indexed_values(self._source, count, self.header.variables, "variable"))
        entries.rows.extend([row] * count)
        entries.columns.extend(terms)
        entries.values.extend(terms.values())

    def _read_values(self, size: int, noun: str) -> dict[int, float]:
        (count,) = self._source.fields("i")
        return dict(indexed_values(self._source, count, size, noun))

    def _read_bounds(self, tag: str, size: int) -> list[tuple[float, float]]:
        self._once(tag)
        self._source.fields("")
        bounds = []
        for index in range(size):
            kind = self._source.tag()
            if kind == _COMPLEMENTARITY and tag == "r":
                self._read_complement(index)
                bounds.append((-math.inf, math.inf))
            else:
                bounds.append(_interval(kind, self._source))
        return bounds

    def _read_complement(self, row: int) -> None:
        sides, number = self._source.fields("ii")
        if not (0 <= sides <= 3 and 1 <= number <= self.header.variables):
            raise NlError(
                "a complementarity row needs a kind from 0 to 3 and a variable from 1 to "
                f"{self.header.variables}, found {sides} and {number}"
            )
        self.complements.append(Complement(row, number - 1, bool(sides & 1), bool(sides & 2)))

    def _skip_suffix(self, kind: int, count: int, name: str) -> None:
        for _ in range(checked_count(count)):
            _, value = self._source.record("id" if kind & _REAL_SUFFIX else "ii")
            if value and name in _SOS_SUFFIXES:
                raise NlError(f"special ordered sets (SOS, suffix {name}) are not supported")

    def _check_complete(self) -> None:
        header = self.header
        for what, found, declared in (
            ("constraints (C)", len(self.rows), header.rows),
            ("objectives (O)", len(self.objectives), header.objectives),
            ("constraint bounds (r)", len(self.row_bounds), header.rows),
            ("variable bounds (b)", len(self.variable_bounds), header.variables),
            ("Jacobian entries (J)", len(self.row_entries.rows), header.row_entries),
            ("gradient entries (G)", len(self.objective_entries.rows), header.objective_entries),
        ):
            if found < declared:
                raise NlError(f"the file is truncated: it holds {found} of its {declared} {what}")


def _interval(kind: str, source: Source) -> tuple[float, float]:
    lower, upper = -math.inf, math.inf
    match kind:
        case "0":
            lower, upper = source.fields("dd")
        case "1":
            (upper,) = source.fields("d")
        case "2":
            (lower,) = source.fields("d")
        case "3":
            source.fields("")
        case "4":
            lower = upper = source.fields("d")[0]
        case _:
            raise NlError(f"expected a kind of bound, from 0 to 4, found {kind!r}")
    if not (lower < math.inf and upper > -math.inf):
        raise NlError(f"no number lies between the bounds {lower} and {upper}")
    return (
        -math.inf if lower <= -INFINITE_BOUND else lower,
        math.inf if upper >= INFINITE_BOUND else upper,
    )
