"""Converted problems on disk. A missing, damaged or unwritable cache only costs time."""

import hashlib
import inspect
import logging
import os
import pickle
import sys
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import casadi

from adaptal import Problem
from adaptal.terms import Model

from .arguments import Arguments
from .installation import library_file, problem_file

_log = logging.getLogger("adaptal.cutest")

# With the names of S2MPJ's functions whose hand-coded derivatives proved wrong.
Entry = tuple[Problem, list[str]]


def _folder() -> Path:
    if chosen := os.environ.get("ADAPTAL_CACHE"):
        return Path(chosen).expanduser()
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("", "Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", ".cache"))
    return Path(os.environ.get(variable) or Path.home() / usual, "adaptal")


@cache
def _converter_version() -> bytes:
    """A digest of the code that makes an entry, so that nobody has a number to remember."""
    folders = Path(__file__).parent, Path(inspect.getfile(Model)).parent
    files = [library_file(), Path(inspect.getfile(Problem))]
    files += [file for folder in folders for file in sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _file(name: str, arguments: Arguments) -> Path:
    key = hashlib.sha256(_converter_version() + problem_file(name).read_bytes())
    key.update(repr((arguments, casadi.__version__)).encode())
    return _folder() / "cutest" / f"{name}-{key.hexdigest()[:20]}.bin"


def read(name: str, arguments: Arguments) -> Entry | None:
    try:
        # zlib's checksum keeps damaged indices away from the kernels.
        return pickle.loads(zlib.decompress(_file(name, arguments).read_bytes()))
    except (OSError, RuntimeError, ImportError, AttributeError, ValueError, zlib.error) as error:
        _log.debug("%s is not in the cache: %s", name, error)
        return None


def write(name: str, arguments: Arguments, entry: Entry) -> None:
    try:
        _replace(_file(name, arguments), zlib.compress(pickle.dumps(entry), level=1))
    except (OSError, RuntimeError) as error:
        _log.info("%s could not be cached: %s", name, error)


def _replace(file: Path, content: bytes) -> None:
    """Other processes see the whole file or none of it."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    finally:
        with suppress(OSError):
            draft.unlink()
