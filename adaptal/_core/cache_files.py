"""Self-checking files, one for each entry of the kernel cache. No fault of the disk gets out."""

import hashlib
import os
import shutil
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

_DAY = 86400.0
_KEPT_UNUSED = 30 * _DAY
_SEAL_BYTES = hashlib.sha256().digest_size


def read(folder: Path, name: str, stamp: bytes) -> bytes | None:
    """The content that was written under this name and stamp, if it is intact."""
    file = _file(folder, name)
    with suppress(OSError):
        stored = file.read_bytes()
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        if seal == _seal(name, stamp, content):
            _note_use(file)
            return content
    return None


def write(folder: Path, name: str, stamp: bytes, content: bytes) -> None:
    """Nothing happens if the folder does not take it."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        # Only disuse tells an outdated entry from one for another CPU or environment.
        sweep(folder, _KEPT_UNUSED)
        _replace(_file(folder, name), _seal(name, stamp, content) + content)


def _file(folder: Path, name: str) -> Path:
    # With numba's suffix, the usual ways of clearing its cache clear these files too.
    return folder / f"{name}.nbi"


def _seal(name: str, stamp: bytes, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + stamp + content).digest()


def _replace(file: Path, content: bytes) -> None:
    draft = file.with_name(f"{file.name}.tmp.{os.urandom(8).hex()}")
    try:
        draft.write_bytes(content)
        if file.is_dir():
            shutil.rmtree(file, ignore_errors=True)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _note_use(file: Path) -> None:
    with suppress(OSError):
        if time.time() - file.stat().st_mtime > _DAY:
            os.utime(file)


@cache
def sweep(folder: Path, unused_for: float) -> None:
    """Remove the entries that have not been used for so many seconds, once in a process."""
    for file in [*folder.glob("*.nb[ic]"), *folder.glob("*.nb[ic].tmp.*")]:
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > unused_for:
                file.unlink()
