"""A digest of a module's source and of all that it imports from its own package or from ours."""

import hashlib
import os
import re
import sys
import time
from collections.abc import Iterator
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable
from importlib.util import resolve_name
from typing import NamedTuple

_STARTED = time.time()
_OUR_PACKAGE = __name__.partition(".")[0]

# Parsing would take many times as long, and a false match, as in a docstring, only adds a file.
_IMPORT = re.compile(
    r"\n[ \t]*+(?:from +([\w.]+) +)?import +(\((?:[^)#]+|#.*)*+\)|(?:[^#\\\n]+|\\\r?\n)++)"
)


class _Source(NamedTuple):
    file: Traversable
    digest: bytes
    imports: frozenset[str]

    @property
    def is_package(self) -> bool:
        return self.file.name.startswith("__init__.")


def fingerprint(module: str) -> bytes | None:
    """None if the files cannot vouch for the code that this process runs."""
    sources: dict[str, _Source | None] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name] = source = _source(name)
            waiting.extend(source.imports if source else ())
    found = [source for _, source in sorted(sources.items()) if source]
    if sources[module] is None or any(_changed_while_running(source.file) for source in found):
        return None
    return hashlib.sha256(b"".join(source.digest for source in found)).digest()


@cache
def _source(module: str) -> _Source | None:
    package, *parts = module.split(".")
    if not hasattr(sys.modules.get(package), "__path__"):
        return None
    if len(parts) > 1 and (parent := _source(module.rpartition(".")[0])) and not parent.is_package:
        return None  # A name within a module, known without asking the disk.
    path = "/".join(parts)
    for stem in (path, f"{path}/__init__") if parts else ("__init__",):
        if (file := _root(package) / f"{stem}.py").is_file():
            content = file.read_bytes()
            imports = _imports(content.decode(errors="replace"), module, file.name == "__init__.py")
            followed = (n for n in imports if n.partition(".")[0] in (package, _OUR_PACKAGE))
            return _Source(file, hashlib.sha256(content).digest(), frozenset(followed))
        if (file := _root(package) / f"{stem}.pyc").is_file():
            # Without its source a module may import anything.
            return _Source(file, _whole_package(package), frozenset([f"{_OUR_PACKAGE}._core.jit"]))
    return None


def _imports(text: str, module: str, is_package: bool) -> Iterator[str]:
    """The names that may be modules."""
    home = module if is_package else module.rpartition(".")[0]
    for origin, listed in _IMPORT.findall("\n" + text):
        names = re.findall(r"\w[\w.]*", listed)
        if not origin:
            for parts in (name.split(".") for name in names):
                yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
        elif not origin.startswith("." * (home.count(".") + 2)):
            yield (origin := resolve_name(origin, home))
            yield from (f"{origin}.{name}" for name in names)


@cache
def _root(package: str) -> Traversable:
    return resources.files(package)


@cache
def _whole_package(package: str) -> bytes:
    digest, waiting = hashlib.sha256(), [_root(package)]
    while waiting:
        item = waiting.pop()
        if item.name.endswith((".py", ".pyc")):
            digest.update(item.name.encode() + item.read_bytes())
        elif item.is_dir() and item.name != "__pycache__":
            waiting += sorted(item.iterdir(), key=lambda child: child.name)
    return digest.digest()


def _changed_while_running(file: Traversable) -> bool:
    """After an edit or an upgrade, either version may be the one that was imported."""
    if not isinstance(file, os.PathLike):
        return False
    status = os.stat(file)  # noqa: PTH116
    return any(_STARTED < moment <= time.time() for moment in (status.st_mtime, status.st_ctime))
