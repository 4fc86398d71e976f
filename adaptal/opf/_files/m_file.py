"""Reading a `.m` case file by interpreting its assignments. Nothing in it is executed."""

from pathlib import Path
from typing import Any

import numpy as np

from adaptal.opf import columns
from adaptal.opf._case import LAYOUTS, Case, CaseError, TableError
from adaptal.opf._files.expressions import MAX_DEPTH, ExpressionParser, Node
from adaptal.opf._files.fields import VERSION_1_FIELDS, case_from_fields, find_fields, simplify
from adaptal.opf._files.matrices import Budget, from_numbers
from adaptal.opf._files.scanner import Scanner, ScriptError
from adaptal.opf._files.workspace import Workspace

_BASE_BUDGET = 30_000_000
_BUDGET_PER_CHARACTER = 2
_SEPARATORS = (";", ",", "\n")
_BLOCK_ENDS = ("", "end", "endif", "endfunction", "else", "elseif", "function")


def _index_values(codes: str, names: tuple[str, ...]) -> dict[str, int]:
    """MATLAB's values of some codes and column names: its columns count from 1."""
    values = {code: getattr(columns, code) for code in codes.split()}
    return values | {name: getattr(columns, name) + 1 for name in names}


_GEN, _BRANCH = LAYOUTS["gen"].names, LAYOUTS["branch"].names
# In the order of each function's outputs, which is still that of version 1.
_INDEX_FUNCTIONS = {
    "idx_bus": _index_values("PQ PV REF NONE", LAYOUTS["bus"].names),
    "idx_gen": _index_values("", _GEN[:10] + _GEN[21:] + _GEN[10:21]),
    "idx_brch": _index_values("", _BRANCH[:11] + _BRANCH[13:19] + _BRANCH[11:13] + _BRANCH[19:]),
    "idx_cost": _index_values("PW_LINEAR POLYNOMIAL", LAYOUTS["gencost"].names),
}


def case_from_script(text: str, name: str, path: Path) -> Case:
    script = _Script(text)
    scanner = script.scanner
    if scanner.unclosed_comment:
        raise CaseError(f"{path}, line {scanner.unclosed_comment}: this '%{{' has no closing '%}}'")
    try:
        # MATLAB would go on with a complex number or NaN, which no case means to contain.
        with np.errstate(all="ignore", invalid="raise"):
            script.run()
    except (ScriptError, FloatingPointError) as error:
        position = getattr(error, "position", None)
        line = scanner.line_of(script.statement_start if position is None else position)
        cause = error if isinstance(error, ScriptError) else "the result is not a real number"
        shown = " ".join(text.split("\n", line)[line - 1][:400].split())
        shown = "".join(filter(str.isprintable, shown[:100]))
        raise CaseError(f"{path}, line {line}: {cause}\n    {shown}".rstrip()) from None
    try:
        return case_from_fields(script.fields(), name)
    except CaseError as error:
        raise CaseError(f"{path}{script.place_of(error)}: {error}") from None


class _Script:
    def __init__(self, text: str) -> None:
        self.scanner = Scanner(text)
        self.statement_start = 0
        self._parser = ExpressionParser(self.scanner)
        self._workspace = Workspace(Budget(_BASE_BUDGET + _BUDGET_PER_CHARACTER * len(text)))
        self._outputs: list[str] = []
        self._returned = False
        # Where each field was last written out: the statement, then each row.
        self._origins: dict[tuple[str, ...], list[int]] = {}

    def run(self) -> None:
        scanner = self.scanner
        self._skip_separators()
        is_function = scanner.accept("function")
        if is_function:
            self._header()
        self._block(live=True, depth=0)
        if is_function and scanner.accept("end", "endfunction"):
            self._skip_separators()
        if scanner.token.kind != "eof":
            raise scanner.unexpected("an assignment or the end of the file")

    def fields(self) -> dict[str, Any]:
        variables = simplify(self._workspace.variables)
        if len(self._outputs) > 1:
            pairs = zip(VERSION_1_FIELDS, self._outputs, strict=False)
            return {"version": "1"} | {field: variables.get(output) for field, output in pairs}
        if not self._outputs:
            return find_fields(variables)
        if not isinstance(variables.get(self._outputs[0]), dict):
            raise CaseError(f"no case here: the function sets no fields of {self._outputs[0]}")
        return variables[self._outputs[0]]

    def place_of(self, error: CaseError) -> str:
        if not isinstance(error, TableError):
            return ""
        struct = self._outputs[0] if self._outputs else "mpc"
        origin = self._origins.get((struct, error.table)) or self._origins.get((error.table,))
        if not origin:
            return ""
        statement, *rows = origin
        position = rows[error.row] if error.row is not None and error.row < len(rows) else statement
        return f", line {self.scanner.line_of(position)}"

    def _header(self) -> None:
        scanner = self.scanner
        self._outputs = self._name_list() if scanner.token.text == "[" else [scanner.take_name()]
        scanner.expect("=")
        # The function's name means nothing, and is often a file name that is no identifier.
        scanner.take()
        while scanner.token.text not in ("", "(", *_SEPARATORS):
            scanner.take()
        if scanner.accept("("):
            while scanner.token.kind == "name" or scanner.token.text in (",", "~"):
                scanner.take()
            scanner.expect(")")

    def _name_list(self) -> list[str]:
        self.scanner.expect("[")
        names = []
        while not self.scanner.accept("]"):
            names.append("~" if self.scanner.accept("~") else self.scanner.take_name())
            self.scanner.accept(",")
        return names

    def _skip_separators(self) -> None:
        while self.scanner.accept(*_SEPARATORS):
            pass

    def _block(self, live: bool, depth: int) -> None:
        """Read statements up to the block's end. Those that are not `live` are only parsed."""
        scanner = self.scanner
        self._skip_separators()
        while scanner.token.text not in _BLOCK_ENDS:
            self._statement(live and not self._returned, depth)
            if scanner.token.text not in ("", *_SEPARATORS):
                raise scanner.unexpected("the end of the statement")
            self._skip_separators()

    def _statement(self, live: bool, depth: int) -> None:
        scanner = self.scanner
        self.statement_start = scanner.token.start
        if scanner.accept("if"):
            self._branches(live, depth + 1)
        elif scanner.accept("return"):
            self._returned |= live
        elif scanner.accept("define_constants"):
            for values in _INDEX_FUNCTIONS.values() if live else ():
                self._define(list(values), values)
        elif scanner.token.text == "[":
            self._index_names(live)
        else:
            self._assignment(live)

    def _branches(self, live: bool, depth: int) -> None:
        scanner = self.scanner
        if depth > MAX_DEPTH:
            raise ScriptError(f"nested more than {MAX_DEPTH} deep")
        while True:
            self.statement_start = scanner.token.start
            condition = self._parser.expression()
            taken = live and self._workspace.is_true(condition)
            self._block(taken, depth)
            live = live and not taken
            if not scanner.accept("elseif"):
                break
        if scanner.accept("else"):
            self._block(live, depth)
        if not scanner.accept("endif"):
            scanner.expect("end")

    def _index_names(self, live: bool) -> None:
        names = self._name_list()
        self.scanner.expect("=")
        values = _INDEX_FUNCTIONS.get(self.scanner.take_name())
        if self.scanner.accept("(") and values:
            self.scanner.expect(")")
        if values is None or len(names) > len(values):
            raise ScriptError(f"only the outputs of {', '.join(_INDEX_FUNCTIONS)} can be listed")
        if live:
            self._define(names, values)

    def _define(self, names: list[str], values: dict[str, int]) -> None:
        for name, value in zip(names, values.values(), strict=False):
            self._workspace.variables[name] = from_numbers(value)

    def _assignment(self, live: bool) -> None:
        if self.scanner.token.kind != "name":
            raise self.scanner.unexpected("an assignment")
        target = self._parser.reference()
        if self.scanner.token.kind != "eof" and self.scanner.token.text != "=":
            raise ScriptError("cannot read this statement; only assignments and 'if' are read")
        self.scanner.expect("=")
        source = self._parser.expression()
        if live:
            self._workspace.assign(target, source)
            self._note_origin(target, source)

    def _note_origin(self, target: Node, source: Node) -> None:
        key = tuple(part for part in target.parts if isinstance(part, str))
        rows = source.parts if source.kind == "matrix" else ()
        if key == target.parts:
            # Rows that begin with a name may be whole blocks, and then cannot be counted.
            countable = all(getattr(row.entries[0], "kind", "") != "name" for row in rows)
            positions = [row.position for row in rows] if countable else []
            self._origins[key] = [self.statement_start, *positions]
        elif source == ("matrix", ()) and key in self._origins:
            del self._origins[key][1:]
