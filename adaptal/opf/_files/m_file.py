"""Reading a `.m` case file, and those it loads, by interpreting them. Nothing is executed."""

import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from adaptal._core.text_files import FileContentError, InputFile
from adaptal.opf._case import Case, CaseError, TableError
from adaptal.opf._files import named
from adaptal.opf._files.budget import Budget
from adaptal.opf._files.fields import VERSION_1_FIELDS, case_from_fields, find_fields
from adaptal.opf._files.m_text import fault_in, script_text
from adaptal.opf._files.mat_file import case_from_mat, mat_content
from adaptal.opf._files.matrices import copy_value
from adaptal.opf._files.scanner import Scanner, ScriptError
from adaptal.opf._files.script import Script
from adaptal.opf._files.structs import fields_of, struct_of

MAX_BYTES = 250_000_000
_MAX_CHAIN = 8
_SUFFIXES = (".mat", ".m")  # in the order in which MATPOWER's loadcase tries them
_COST_OF_LOADING = 100_000
_COST_OF_MAT_FILE = 3_000_000  # it takes a child process


def case_from_script(text: str, name: str, path: Path) -> Case:
    budget = Budget()
    budget.allow_for_file(len(text))
    file = _ScriptFile(text, _Loader((path,), budget, {}))
    return file.checked(file.run(), name)


class _ScriptFile:
    """Runs a script, and places its faults in its file."""

    def __init__(self, text: str, loader: "_Loader") -> None:
        self._text = text
        self._path = loader.chain[-1]
        self._scanner = Scanner(text)
        self._script = Script(self._scanner, loader.budget, loader)

    @property
    def is_struct_function(self) -> bool:
        return len(self._script.outputs) == 1

    def run(self) -> dict[str, Any]:
        """The struct that the file defines, not yet checked."""
        if line := self._scanner.unclosed_comment:
            raise CaseError(f"{self._path}, line {line}: this '%{{' has no closing '%}}'")
        try:
            # MATLAB would go on with a complex number or NaN, which no case means to contain.
            with np.errstate(all="ignore", invalid="raise"):
                self._script.run()
        except ScriptError as error:
            raise self._fault(str(error), error.position) from None
        except FloatingPointError:
            raise self._fault("the result is not a real number") from None
        except RecursionError:
            raise self._fault("nested too deep") from None
        except CaseError as error:
            line = self._scanner.line_of(self._script.position)
            raise CaseError(f"{error}\nloaded by {self._path}, line {line}") from None
        try:
            return self._result()
        except CaseError as error:
            raise CaseError(f"{self._path}: {error}") from None

    def checked(self, struct: dict[str, Any], name: str) -> Case:
        try:
            return case_from_fields(fields_of(struct), name)
        except CaseError as error:
            place = ""
            if isinstance(error, TableError):
                position = self._script.origin_of(error.table, error.row)
                place = "" if position is None else f", line {self._scanner.line_of(position)}"
            raise CaseError(f"{self._path}{place}: {error}") from None

    def _fault(self, cause: str, position: int | None = None) -> CaseError:
        line = self._scanner.line_of(self._script.position if position is None else position)
        return fault_in(self._path, self._text, line, cause)

    def _result(self) -> dict[str, Any]:
        variables, outputs = self._script.variables, self._script.outputs
        if len(outputs) > 1:
            pairs = zip(VERSION_1_FIELDS, outputs, strict=False)
            return {"version": "1"} | {field: variables.get(output) for field, output in pairs}
        if not outputs:
            return find_fields(variables)
        if not isinstance(variables.get(outputs[0]), dict):
            raise CaseError(f"no case here: the function sets no fields of {outputs[0]}")
        return variables[outputs[0]]


class _Loaded(NamedTuple):
    struct: dict[str, Any]
    is_struct_function: bool


@dataclass
class _Loader:
    """Gives the last file of `chain` the cases that it asks for."""

    chain: tuple[Path, ...]
    budget: Budget
    loaded: dict[Path, _Loaded]  # shared along the chain, so that no file is parsed twice

    def call(self, name: str) -> dict[str, Any] | None:
        if not self._neighbour(f"{name}.m") and name not in named.case_names():
            return None
        struct, is_struct_function = self._load(f"{name}.m")
        if not is_struct_function:
            raise ScriptError(f"{name}.m is no function that returns a struct; use loadcase")
        return struct

    def loadcase(self, source: Any) -> dict[str, Any]:
        struct = self._load(source).struct if isinstance(source, str) else source
        if not isinstance(struct, dict):
            raise ScriptError("loadcase needs a name or a struct")
        if isinstance(version := struct.get("version"), str) and version == "2":
            return struct  # unpadded, as in MATPOWER, so that rows of the file's width fit
        self.budget.spend(_COST_OF_LOADING)
        try:
            return struct_of(case_from_fields(fields_of(copy_value(struct, self.budget)), ""))
        except CaseError as error:
            raise ScriptError(f"cannot load this case: {error}") from None

    def _load(self, name: str) -> _Loaded:
        self.budget.spend(_COST_OF_LOADING)
        names = [name] if name.endswith(_SUFFIXES) else [name + suffix for suffix in _SUFFIXES]
        path = next(filter(None, map(self._neighbour, names)), None)
        name = name.removesuffix(".m")
        if not path and name in named.BUILT_IN:
            return _Loaded(struct_of(case_from_fields(named.built_in_fields(name), name)), True)
        try:
            path = path or named.locate(name)
        except CaseError as error:
            raise ScriptError(str(error)) from None
        if (key := path.resolve()) not in self.loaded:
            try:
                self.loaded[key] = (
                    self._read_mat(path) if path.suffix == ".mat" else self._run(path)
                )
            except (OSError, FileContentError) as error:
                raise ScriptError(f"cannot load this case: {error}") from None
        return self.loaded[key]

    def _neighbour(self, name: str) -> Path | None:
        """The file `name` in this file's folder or below it, if there is one."""
        folder = self.chain[-1].parent
        relative = PureWindowsPath(name)  # which takes both kinds of slash
        path = folder.joinpath(*relative.parts)
        if not relative.anchor and ".." not in relative.parts:
            if not os.path.isfile(path):  # noqa: PTH113 (Path's raises for a name that is too long)
                return None
            if path.resolve().is_relative_to(folder.resolve()):
                return path
        raise ScriptError(f"{name[:100]!r} leads outside the folder of this file")

    def _run(self, path: Path) -> _Loaded:
        chain = (*self.chain, path)
        shown = " -> ".join(link.name for link in chain)
        if path.resolve() in [link.resolve() for link in self.chain]:
            raise ScriptError(f"the files load each other in a circle: {shown}")
        if len(chain) > _MAX_CHAIN:
            raise ScriptError(f"more than {_MAX_CHAIN} files load each other in a chain: {shown}")
        with InputFile(path, MAX_BYTES) as source:
            text = script_text(source)
        self.budget.allow_for_file(len(text))
        self.budget.spend(len(text))
        file = _ScriptFile(text, _Loader(chain, self.budget, self.loaded))
        return _Loaded(file.run(), file.is_struct_function)

    def _read_mat(self, path: Path) -> _Loaded:
        with InputFile(path, MAX_BYTES) as source:
            data = mat_content(source)
        self.budget.allow_for_file(len(data))
        self.budget.spend(_COST_OF_MAT_FILE + len(data))
        case = case_from_mat(data, path.stem, path, MAX_BYTES)
        try:
            return _Loaded(struct_of(case), False)
        except CaseError as error:
            raise CaseError(f"{path}: {error}") from None
