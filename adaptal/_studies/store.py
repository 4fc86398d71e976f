"""Starts or resumes a study in its folder, and adds its rows."""

import json
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from .._core.names import abridged
from .._core.text_files import user_path
from .folder import HEADER, ROWS, Header, parse_rows, read_header, read_rows
from .layouts import FORMAT
from .locking import try_lock
from .tasks import Row
from .versions import current_versions, version_changes

_LOCK, _DRAFT = ".lock", ".study.json.new"
_NOT_FOREIGN = {_LOCK, _DRAFT, ".DS_Store", "Thumbs.db", "desktop.ini", ".ipynb_checkpoints"}
# A flush survives a killed process. Surviving a power cut takes longer than most solves do.
_SECONDS_BETWEEN_SYNCS = 1.0

Differences: TypeAlias = Callable[[dict[str, Any]], list[str]]


def new_header(kind: str, key: Sequence[str], definition: dict[str, Any]) -> Header:
    """`key` names the fields that tell one run's row from another's."""
    return {
        "format": FORMAT,
        "kind": kind,
        "key": list(key),
        "definition": definition,
        "versions": [current_versions()],
    }


def holds_study(folder: Path) -> bool:
    """False if a study may be started in `folder`; an error if something else is there."""
    if (folder / HEADER).exists():
        return True
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; a study needs a folder")
    foreign = sorted({path.name for path in folder.glob("*")} - _NOT_FOREIGN)
    if foreign:
        raise ValueError(
            f"{folder} holds files that are not a study ({abridged(foreign)}). "
            "Choose a new or empty folder."
        )
    return False


def report_folder(chosen: str | os.PathLike[str] | None, study: Path | None) -> Path:
    if chosen is not None:
        return user_path(chosen)
    if study is None:
        raise ValueError("this study has no folder; name one, as in report('my-report')")
    return study / "report"


def stored_definition(folder: Path | None) -> dict[str, Any]:
    """Empty unless the folder holds a study. Damage shows here, before any work or change."""
    if folder is None or not holds_study(folder):
        return {}
    header = read_header(folder)
    read_rows(folder, header["key"])
    return header["definition"]


class Store:
    """The rows of a study, which `add` also writes to its folder, if it has one."""

    def __init__(
        self, header: Header, rows: Sequence[Row] = (), file: IO[bytes] | None = None
    ) -> None:
        self.header, self.rows, self._file = header, list(rows), file
        self._versions = header["versions"].index(current_versions()) if file else 0
        self._synced = time.monotonic()

    def finished(self) -> set[tuple[Any, ...]]:
        """The keys of the runs that have a row."""
        return {tuple(row[name] for name in self.header["key"]) for row in self.rows}

    def add(self, row: Row) -> None:
        row = row | {"versions": self._versions}
        if self._file is not None:
            self._file.write(json.dumps(row, allow_nan=False).encode() + b"\n")
            self._file.flush()
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        self.rows.append(row)


@contextmanager
def open_store(folder: Path | None, header: Header, differences: Differences) -> Iterator[Store]:
    """Start the study `header` in `folder`, or resume it there; in memory if there is no folder.

    `differences` gets the stored definition, and says what keeps it from being this study.
    """
    if folder is None:
        yield Store(header)
        return
    if holds_study(folder):
        read_header(folder)  # Leave no lock file in a folder that is not ours.
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / _LOCK).open("ab") as lock:
        if not try_lock(lock):
            raise ValueError(
                f"another run is writing to {folder}. Wait for it to end, or choose another folder."
            )
        if holds_study(folder):
            header = _resume(folder, header["kind"], differences)
        else:
            _write_header(folder, header)
        rows, intact = parse_rows(folder / ROWS, header["key"])
        with (folder / ROWS).open("ab") as file:
            file.truncate(len(intact))
            if intact and not intact.endswith(b"\n"):
                file.write(b"\n")
            yield Store(header, rows, file)


def _resume(folder: Path, kind: str, differences: Differences) -> Header:
    stored = read_header(folder)
    if stored["kind"] == kind:
        found = differences(stored["definition"])
    else:
        found = [f"it is a {stored['kind']!r} study, not {kind!r}"]
    if found:
        raise ValueError(
            f"{folder} holds a different study: {abridged(found, '; ')}. "
            "Choose another folder, or repeat the original settings to resume it."
        )
    before, now = stored["versions"][-1], current_versions()
    if now not in stored["versions"]:
        changes = ["{} {} is now {}".format(*each) for each in version_changes(before, now)]
        warnings.warn(f"resuming {folder} with other software: {', '.join(changes)}", stacklevel=5)
        stored["versions"].append(now)
        _write_header(folder, stored)
    return stored


def _write_header(folder: Path, header: Header) -> None:
    with (folder / _DRAFT).open("w", encoding="utf-8") as file:
        file.write(json.dumps(header, indent=1, allow_nan=False) + "\n")
        file.flush()
        os.fsync(file.fileno())
    (folder / _DRAFT).replace(folder / HEADER)
