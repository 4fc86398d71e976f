"""MPS files, and their extension to quadratic objectives, QPS."""

import warnings
from pathlib import Path

from ..._core.text_files import FileContentError, read_text
from ..._problem.problem import Problem
from .fields import LayoutError, LineError, fixed_fields, free_fields
from .program import Program
from .sections import parse

_MAX_BYTES = 500_000_000


def read_mps(path: Path) -> Problem:
    """The problem in a file of fixed or free format. Faults and warnings name their line."""
    lines = read_text(path, _MAX_BYTES).rstrip().split("\n")
    try:
        program = _parse_either_format(lines)
        problem = program.problem()
    except LineError as error:
        raise FileContentError(f"{path}, line {error.line}: {error}") from None
    for line, remark in program.remarks():
        warnings.warn(f"{path}, line {line}: {remark}", stacklevel=3)
    return problem


def _parse_either_format(lines: list[str]) -> Program:
    """Nothing marks the format, so it is the one in which the whole file makes sense."""
    try:
        fixed = parse(lines, fixed_fields)
    except LineError as fixed_error:
        try:
            return parse(lines, free_fields)
        except LineError as free_error:
            # The reading that got further has found the real fault.
            raise max(fixed_error, free_error, key=_progress) from None
    if any(" " in name for name in fixed.columns):
        # The short words of a free line, as in "x r 1", can pass for one name with blanks.
        try:
            return parse(lines, free_fields)
        except LineError:
            pass
    return fixed


def _progress(error: LineError) -> tuple[int, bool]:
    return error.reached, not isinstance(error, LayoutError)
