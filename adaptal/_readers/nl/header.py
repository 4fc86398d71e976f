"""The ten lines of text with which a .nl file of either form begins."""

import sys
from dataclasses import dataclass

_MOST_OPTIONS = 9
# By the header's kind of arithmetic. A writer that states none used this machine's, we suppose.
_BYTE_ORDERS = {0: sys.byteorder, 1: "little", 2: "big"}


class NlError(ValueError):
    """A fault at this byte of the file."""

    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message)
        self.offset = offset


@dataclass(frozen=True)
class Header:
    options: list[int]
    """AMPL's, which the .sol file repeats."""
    bound_tolerance: float | None
    """Follows the options if the second is 3, and is repeated too."""
    variables: int
    rows: int
    objectives: int
    defined_variables: int
    row_entries: int
    objective_entries: int
    byte_order: str
    """Empty for text."""
    end: int


class _Lines:
    """Without comments and blank lines."""

    def __init__(self, data: bytes, has_more: bool) -> None:
        self._data, self._has_more = data + b"\n" * has_more, has_more
        self.start = self.end = 0

    def next(self) -> str:
        while end := self._data.find(b"\n", self.end) + 1:
            self.start, self.end = self.end, end
            if line := self._data[self.start : end][:1000].partition(b"#")[0].strip():
                return line.decode(errors="replace")
        if self._has_more:
            raise ValueError("not a .nl file: its first megabyte holds no header")
        if not self._data.strip():
            self.start = 0
            raise ValueError("the file is empty")
        raise ValueError("the file is truncated: it ends in its header")


def read_header(head: bytes, has_more: bool, relax_integrality: bool) -> Header:
    """From the start of a file. Nothing is allocated by its counts, which may be wrong."""
    source = _Lines(head, has_more)
    try:
        return _header(source, relax_integrality)
    except ValueError as error:
        raise NlError(str(error), source.start) from None


def _header(source: _Lines, relax_integrality: bool) -> Header:
    form, options, bound_tolerance = _first_line(source.next())
    variables, rows, objectives, _, _, logical = _counts(source, 3, 6)
    if logical:
        raise ValueError(f"logical constraints are not supported, and the model has {logical}")
    if not variables:
        raise ValueError("the model has no variables")
    for _ in range(3):  # How many rows and variables are nonlinear, which the segments show.
        _counts(source, 2, 6)
    _, functions, arithmetic, _ = _counts(source, 2, 4)
    if functions:
        raise ValueError(f"imported functions are not supported, and the model has {functions}")
    if form == "b" and arithmetic not in _BYTE_ORDERS:
        raise ValueError(f"arithmetic of kind {arithmetic} is not IEEE; write the file as text")
    if (integers := sum(_counts(source, 2, 5))) and not relax_integrality:
        raise ValueError(
            f"integer variables are not supported, and the model has {integers}. "
            "'adaptal STUB -AMPL relax_integrality=1' treats them as continuous"
        )
    row_entries, objective_entries = _counts(source, 2, 2)
    _counts(source, 2, 2)  # The longest names.
    return Header(
        options,
        bound_tolerance,
        variables,
        rows,
        objectives,
        sum(_counts(source, 5, 5)),
        row_entries,
        objective_entries,
        _BYTE_ORDERS[arithmetic] if form == "b" else "",
        source.end,
    )


def _first_line(line: str) -> tuple[str, list[int], float | None]:
    form, words = line[0], line[1:].split() or ["0"]
    try:
        count = int(words[0])
        options = [int(word) for word in words[1 : 1 + count]]
        if form in "gb" and count == len(options) <= _MOST_OPTIONS:
            return form, options, float(words[1 + count]) if options[1:2] == [3] else None
    except (ValueError, IndexError):
        pass
    raise ValueError(
        "not a .nl file of the text (g) or binary (b) form: "
        f"expected a line such as 'g3 1 1 0', found {line[:40]!r}"
    )


def _counts(source: _Lines, least: int, size: int) -> list[int]:
    """Older writers leave out the last counts of a line, and newer ones may add more."""
    line = source.next()
    words = line.split()
    if len(words) < least or not all(word.isdecimal() and len(word) < 19 for word in words):
        raise ValueError(f"expected at least {least} counts in the header, found {line[:40]!r}")
    return [*map(int, words), *[0] * size][:size]
