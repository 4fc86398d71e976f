"""All that leans on numba's internals: a kernel's disk cache, and the timing of its first call.

numba's own cache looks only at the file that defines a kernel, trusts what it reads, and numbers
its entries in an index that processes race for. Where an internal is not as expected here, the
kernel is compiled in memory.
"""

import gc
import hashlib
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import scipy

from .._version import __version__
from . import cache_files
from .clock import off_the_clock
from .fingerprint import fingerprint

_VERSIONS = [__version__, sys.implementation.cache_tag, getattr(sys, "abiflags", "")] + [
    package.__version__ for package in (numba, llvmlite, np, scipy)
]
_CODE_SETTINGS = (
    "BOUNDSCHECK",
    "DEBUGINFO_DEFAULT",
    "DEBUG_NRT",
    "DISABLE_INTEL_SVML",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
)
_stamps: dict[str, tuple[object, bytes | None]] = {}


def install_hooks(dispatcher: Any) -> None:
    with suppress(AttributeError):
        # numba sets itself up and loads its extensions before it takes the compiler's lock.
        dispatcher._compile_for_args = _compiling()(dispatcher._compile_for_args)
        dispatcher.get_call_template = partial(_without_literals, dispatcher.get_call_template)
    with suppress(Exception):
        function = dispatcher.py_func
        # The values that a closure holds are compiled in, and are in no file.
        if function.__closure__ is None and (stamp := _stamp(function.__module__)):
            dispatcher._cache = _KernelCache(function, stamp, dispatcher._cache)


@contextmanager
def _compiling() -> Iterator[None]:
    """The garbage collector would spend a seventh of that time on the compiler's objects."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        with off_the_clock():
            yield
    finally:
        if collecting:
            gc.enable()


def _without_literals(template: Any, arguments: Any, keywords: Any) -> Any:
    """Or a kernel would be compiled anew for each constant that another one passes it."""
    return template(tuple(map(numba.types.unliteral, arguments)), keywords)


def _stamp(module: str) -> bytes | None:
    """Taken once for each import of the module. A reload gives it a new spec."""
    spec = sys.modules[module].__spec__
    if module not in _stamps or _stamps[module][0] is not spec:
        _stamps[module] = spec, fingerprint(module)
    return _stamps[module][1]


class _KernelCache:
    """What a dispatcher asks of its cache."""

    def __init__(self, function: Any, stamp: bytes, no_cache: Any) -> None:
        self._function, self._stamp, self._no_cache = function, stamp, no_cache
        self._file = function.__globals__["__file__"]
        self._enabled = True

    def __getattr__(self, name: str) -> Any:
        return getattr(self._no_cache, name)

    def flush(self) -> None:
        """`recompile` calls this, for a change that the files do not show."""
        self._enabled = False

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            name = self._name(signature, context.codegen())
            folder = _folder(numba.config.CACHE_DIR)
            content = None if folder is None else cache_files.read(folder, name, self._stamp)
            if content is not None and self._enabled:
                rtsys.initialize(context)  # The code links to this, and needs no more of numba.
                return CompileResult._rebuild(context, *pickle.loads(content))
        _announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            from numba.core.serialize import dumps

            folder = _folder(numba.config.CACHE_DIR)
            holds_addresses = compiled.lifted or compiled.library.has_dynamic_globals
            if self._enabled and folder is not None and not holds_addresses:
                name = self._name(signature, compiled.codegen)
                cache_files.write(folder, name, self._stamp, dumps(compiled._reduce()))
            # Releases up to 0.2.0 kept their entries here, where pip leaves them behind.
            cache_files.sweep(Path(self._file).with_name("__pycache__"), unused_for=0.0)

    def _name(self, signature: Any, codegen: Any) -> str:
        """What is named here lives side by side, while a new stamp replaces the old one."""
        function = self._function
        key = (
            [function.__module__, function.__qualname__, _namesake(function)],
            [_described(argument) for argument in signature],
            [codegen.magic_tuple(), _VERSIONS],
            [getattr(numba.config, setting, None) for setting in _CODE_SETTINGS],
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return f"{Path(self._file).stem}.{function.__name__.strip('<>')}-{digest}"


@cache
def _announce() -> None:
    with suppress(AttributeError, ValueError):  # There may be no stream, or a closed one.
        if sys.stderr.isatty():
            print("adaptal: compiling its kernels, which takes a while, once.", file=sys.stderr)


def _namesake(function: Any) -> int:
    """Tells apart functions of one name, without renaming an entry whenever its lines move."""
    bound = function.__globals__.get(function.__qualname__)
    return (
        0 if getattr(bound, "__wrapped__", None) is function else function.__code__.co_firstlineno
    )


def _described(kind: Any) -> Any:
    """A type's name leaves out the fields of a NamedTuple, which may be defined anywhere."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    named = getattr(kind, "instance_class", None)
    return named, getattr(kind, "fields", None), [_described(member) for member in kind]


@cache
def _folder(chosen: str) -> Path | None:
    """The user's cache, or one in the folder `chosen`. None if there is no home either.

    It is never inside the package: pip would not remove it, and a folder that is left in
    site-packages hides a later editable install.
    """
    from numba.misc.appdirs import AppDirs

    if chosen:
        return Path(chosen, "adaptal").absolute()
    users = Path(AppDirs(appname="adaptal", appauthor=False).user_cache_dir, "kernels")
    # Without a home, the user's folder begins with a literal "~".
    return users if users.is_absolute() else None
