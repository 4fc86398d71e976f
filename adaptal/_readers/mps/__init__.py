"""MPS files, and their extension to quadratic objectives, QPS."""

import warnings
from pathlib import Path

from ..._core.text_files import FileContentError, InputFile
from ..._problem.problem import Problem
from .fields import LayoutError, LineError, fixed_fields, free_fields
from .program import Program
from .sections import parse

_MAX_BYTES = 500_000_000


def read_mps(path: Path) -> Problem:
    """The problem in a file of fixed or free format. Faults and warnings name their line."""
    try:
        with InputFile(path, _MAX_BYTES) as file:
            program = _parse_either_format(file)
        problem = program.problem()
    except LineError as error:
        raise FileContentError(f"{path}, line {error.line}: {error}") from None
    for line, remark in program.remarks():
        warnings.warn(f"{path}, line {line}: {remark}", stacklevel=3)
    return problem


def _parse_either_format(file: InputFile) -> Program:
    """Nothing marks the format, so it is the one in which the whole file makes sense."""
    try:
        fixed = parse(file.lines(), fixed_fields)
    except LineError as fixed_error:
        try:
            return parse(file.lines(), free_fields)
        except LineError as free_error:
            # The reading that got further has found the real fault.
            raise max(fixed_error, free_error, key=_progress) from None
    if any(" " in name for name in fixed.columns):
        # The short words of a free line, as in "x r 1", can pass for one name with blanks.
        try:
            return parse(file.lines(), free_fields)
        except LineError:
            pass
    return fixed


def _progress(error: LineError) -> tuple[int, bool]:
    return error.reached, not isinstance(error, LayoutError)
