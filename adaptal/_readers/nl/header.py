"""The ten lines of text with which a .nl file of either form begins."""

from dataclasses import dataclass

from .source import NlError, TextSource

LINES = 10
_MOST_OPTIONS = 9
# By the header's kind of arithmetic. A writer that states none used this machine's, we suppose.
_BYTE_ORDERS = {0: "=", 1: "<", 2: ">"}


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


def read_header(source: TextSource, relax_integrality: bool) -> Header:
    """Counts are only compared with what the file holds; nothing is allocated by them."""
    if source.at_end():
        raise NlError("the file is empty")
    form, options, bound_tolerance = _first_line(source.line())
    variables, rows, objectives, _, _, logical = _counts(source, 3, 6)
    if logical:
        raise NlError(f"logical constraints are not supported, and the model has {logical}")
    if not variables:
        raise NlError("the model has no variables")
    for _ in range(3):  # How many rows and variables are nonlinear, which the segments show.
        _counts(source, 2, 6)
    _, functions, arithmetic, _ = _counts(source, 2, 4)
    if functions:
        raise NlError(f"imported functions are not supported, and the model has {functions}")
    if form == "b" and arithmetic not in _BYTE_ORDERS:
        raise NlError(f"arithmetic of kind {arithmetic} is not IEEE; write the file as text")
    if (integers := sum(_counts(source, 2, 5))) and not relax_integrality:
        raise NlError(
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
        _BYTE_ORDERS.get(arithmetic, "="),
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
    raise NlError(
        "not a .nl file of the text (g) or binary (b) form: "
        f"expected a line such as 'g3 1 1 0', found {line[:40]!r}"
    )


def _counts(source: TextSource, least: int, size: int) -> list[int]:
    """Older writers leave out the last counts of a line, and newer ones may add more."""
    try:
        line = source.line()
    except NlError:
        raise NlError("the file is truncated: it ends in its header") from None
    words = line.split()
    if len(words) < least or not all(word.isdecimal() and len(word) < 19 for word in words):
        raise NlError(f"expected at least {least} counts in the header, found {line[:40]!r}")
    return [*map(int, words), *[0] * size][:size]
