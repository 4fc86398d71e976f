"""Converted problems on disk. A missing, damaged or unwritable cache only costs time."""

import hashlib
import json
import logging
import os
import sys
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import casadi
import numpy as np

from adaptal._problem.functions import Functions
from adaptal._problem.symbolic import CasadiFunctions

from .arguments import Arguments
from .installation import library_file, problem_file
from .structure import Box

_log = logging.getLogger("adaptal.cutest")

_CONVERTER = ("source", "structure", "terms", "tracing", "kernels", "assembly", "conversion")


class Model(NamedTuple):
    functions: Functions
    box: Box
    miscoded: list[str]  # S2MPJ's functions whose hand-coded derivatives proved wrong.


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
    modules = (*_CONVERTER, "verification", "cache")
    files = [library_file(), *(Path(__file__).with_name(f"{module}.py") for module in modules)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _file(name: str, arguments: Arguments) -> Path:
    key = hashlib.sha256(_converter_version() + problem_file(name).read_bytes())
    key.update(repr((arguments, casadi.__version__)).encode())
    return _folder() / "cutest" / f"{name}-{key.hexdigest()[:20]}.bin"


def read(name: str, arguments: Arguments) -> Model | None:
    try:
        # zlib's checksum keeps damaged bytes away from CasADi, which would crash on them.
        header, *graphs = zlib.decompress(_file(name, arguments).read_bytes()).decode().split("\n")
        box, miscoded = json.loads(header)
        functions = CasadiFunctions(*map(casadi.Function.deserialize, graphs))
        return Model(functions, Box(*(np.array(part, float) for part in box)), miscoded)
    except (OSError, RuntimeError, TypeError, ValueError, zlib.error) as error:
        _log.debug("%s is not in the cache: %s", name, error)
        return None


def write(name: str, arguments: Arguments, model: Model) -> None:
    assert isinstance(model.functions, CasadiFunctions)
    header = json.dumps([[part.tolist() for part in model.box], model.miscoded])
    lines = [header, *(graph.serialize() for graph in model.functions.graphs)]
    try:
        _replace(_file(name, arguments), zlib.compress("\n".join(lines).encode(), level=1))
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
