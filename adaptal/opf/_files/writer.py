"""`write_case`: a case as a `.m` file for MATPOWER."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from adaptal._core.text_files import write_text
from adaptal.opf._case import LAYOUTS, Case, CaseError

from ..._core.text_files import user_path

_IDENTIFIER = re.compile(r"[A-Za-z]\w*", re.ASCII)
_SPELLINGS = {"inf": "Inf", "-inf": "-Inf", "nan": "NaN"}


class _UnwritableError(Exception):
    """A value that has no literal in a case file."""


def write_case(case: Case, path: str | os.PathLike[str]) -> None:
    """Write `case` as a version 2 MATPOWER file, with every digit, result column and extra field.

    The file appears whole or not at all. An extra field that is not plain data (a Python object,
    complex numbers) is left out with a warning.
    """
    target = user_path(path)
    if target.suffix.lower() in (".mat", ".gz"):
        raise CaseError(f"{target}: cases are written as text; end the name in .m")
    case.check()
    pieces = [
        f"function mpc = {_function_name(target)}\n",
        "% MATPOWER case, written by adaptal.\n\n",
        f"mpc.version = '2';\nmpc.baseMVA = {_number(case.base_mva)};\n",
    ]
    for name, layout in LAYOUTS.items():
        if (table := getattr(case, name)) is not None:
            heading = "\t".join(layout.names[: table.shape[1]])
            pieces.append(f"\n%\t{heading}\nmpc.{name} = {_literal(table)};\n")
    for name, value in case.extra.items():
        if name in ("version", "baseMVA", *LAYOUTS):
            raise CaseError(f"extra[{name!r}] would overwrite the case's own {name}")
        pieces += ["\n", *_assignments("mpc", name, value)]
    write_text(target, pieces)


def _function_name(path: Path) -> str:
    name = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    return name if _IDENTIFIER.fullmatch(name) and name != "case" else f"case_{name}"


def _assignments(owner: str, name: Any, value: Any) -> Iterator[str]:
    target = f"{owner}.{name}"
    try:
        if not _IDENTIFIER.fullmatch(str(name)):
            raise _UnwritableError
        if isinstance(value, dict) and value:
            for field, item in value.items():
                yield from _assignments(target, field, item)
        else:
            yield f"{target} = {_literal(value)};\n"
    except _UnwritableError:
        warnings.warn(f"{target} cannot be put in a case file and is left out", stacklevel=3)


def _literal(value: Any) -> str:
    if isinstance(value, str):
        if re.search("[\n\r\0\ud800-\udfff]", value):
            raise _UnwritableError
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, dict) and not value:
        return "struct()"
    if isinstance(value, list | tuple):
        rows = [row if isinstance(row, list | tuple) else [row] for row in value]
        if len({len(row) for row in rows}) > 1:
            raise _UnwritableError
        return "{" + _lines(map(_literal, row) for row in rows) + "}"
    if sparse.issparse(value):
        entries = sparse.coo_array(value)
        parts = (entries.row + 1, entries.col + 1, entries.data, *entries.shape)
        return f"sparse({', '.join(map(_literal, parts))})"
    array = np.asarray(value)
    if array.dtype.kind == "U":
        return _literal(array.tolist())
    if array.dtype.kind not in "fiub" or array.ndim > 2:
        raise _UnwritableError
    if array.ndim == 0:
        return _number(array.item())
    matrix = array[:, None] if array.ndim == 1 else array
    if not matrix.size:
        return f"zeros{matrix.shape}"
    return "[" + _lines(map(_number, row.tolist()) for row in matrix) + "]"


def _lines(rows: Iterable[Iterable[str]]) -> str:
    return "\n" + "".join("\t" + "\t".join(row) + ";\n" for row in rows)


def _number(value: float) -> str:
    """The shortest text that reads back as the same double."""
    text = repr(float(value)).removesuffix(".0")
    return _SPELLINGS.get(text, text)
