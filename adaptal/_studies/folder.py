"""Reads a study's folder, and says where it is damaged."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from .layouts import FORMAT, HEADER_SHAPE, LAYOUTS
from .shapes import faults
from .tasks import Row

HEADER, ROWS = "study.json", "rows.jsonl"

Header: TypeAlias = dict[str, Any]


def read_header(folder: Path) -> Header:
    path = folder / HEADER
    if not path.is_file():
        reason = f"it has no {HEADER}" if folder.is_dir() else "there is no such folder"
        raise ValueError(f"{folder} is not a study: {reason}")
    remedy = (
        f"Mend or restore it. Or start the same study in a new folder, and put this {ROWS} there."
    )
    try:
        header = _parsed(_content(path))
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}, line {error.lineno} is damaged: {error.msg}. {remedy}") from None
    if fault := next(faults(header, {"format": int}), None):
        raise ValueError(f"{path} is damaged, or was not written by adaptal: {fault}. {remedy}")
    if header["format"] > FORMAT:
        raise ValueError(
            f"{folder} is in study format {header['format']}, from a newer adaptal; this release "
            f"reads up to format {FORMAT}. Upgrade adaptal to open it."
        )
    if fault := next(_header_faults(header), None):
        raise ValueError(f"{path} is damaged: {fault}. {remedy}")
    return header


def _header_faults(header: Header) -> Iterator[str]:
    """Only the first is meant to be taken."""
    yield from faults(header, HEADER_SHAPE)
    yield from (f"{name!r} is empty" for name in HEADER_SHAPE if not header[name])
    if layout := LAYOUTS.get(header["kind"]):
        if header["key"] != layout.key:
            yield f"'key' should be {json.dumps(layout.key)}"
        yield from faults(header["definition"], layout.definition, "definition")


def read_rows(folder: Path, key: Sequence[str]) -> list[Row]:
    return parse_rows(folder / ROWS, key)[0]


def parse_rows(path: Path, key: Sequence[str]) -> tuple[list[Row], bytes]:
    """The rows, and the file's content without a last line whose writing was cut short."""
    shapes = (layout.row for layout in LAYOUTS.values() if layout.key == list(key))
    shape = next(shapes, dict.fromkeys(key, (str, None)))
    content = _content(path) if path.exists() else b""
    rows: dict[tuple[Any, ...], Row] = {}
    for number, line in enumerate(content.splitlines(keepends=True), 1):
        if not line.strip():
            continue
        try:
            fault = next(faults(row := _parsed(line), shape), None)
        except json.JSONDecodeError as error:
            if _cut_short(line):
                return list(rows.values()), content.removesuffix(line)
            fault = f"{error.msg} (column {error.pos + 1})"
        if fault:
            raise ValueError(
                f"{path}, line {number} is not a row: {fault}. "
                "Mend that line, or delete it; resuming then repeats its run."
            )
        rows[tuple(row[name] for name in key)] = row
    return list(rows.values()), content


def _cut_short(line: bytes) -> bool:
    """Of a line that does not parse. A whole row with a stray byte in it is worth mending."""
    try:
        _parsed(line.decode(errors="replace").encode())
    except json.JSONDecodeError:
        return not line.endswith((b"\n", b"\r"))
    return False


def _content(path: Path) -> bytes:
    content = path.read_bytes()
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise ValueError(f"{path} has been saved as UTF-16; save it as UTF-8")
    return content


def _parsed(text: bytes) -> Any:
    """Every failure is a `JSONDecodeError`, which knows its place."""
    try:
        return json.loads(text.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        message = f"the byte {error.object[error.start]:#x} is not UTF-8"
        raise json.JSONDecodeError(message, error.object.decode("latin-1"), error.start) from None
    except json.JSONDecodeError:
        raise
    except (RecursionError, ValueError):
        raise json.JSONDecodeError(
            "it is nested too deeply, or has an endless number", "", 0
        ) from None
