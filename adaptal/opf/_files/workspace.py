"""The variables of a case file, and the values of expressions over them."""

import math
from array import array
from collections import Counter
from typing import Any

import numpy as np

from adaptal.opf._files import matrices
from adaptal.opf._files.expressions import MAX_DEPTH, Node, Row
from adaptal.opf._files.matrices import Budget, Subscript, as_matrix, from_numbers
from adaptal.opf._files.scanner import ScriptError

_CONSTANTS = {
    "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan,
    "pi": math.pi, "eps": 2.0**-52, "true": True, "false": False,
}  # fmt: skip
_COST_OF_OBJECT = 30  # copying one object takes about as long as computing this many numbers


class Workspace:
    """Values are 2-D arrays, sparse matrices, str, dicts (structs) and lists of rows (cells)."""

    def __init__(self, budget: Budget) -> None:
        self.variables: dict[str, Any] = {}
        self._budget = budget
        self._ends: list[int] = []  # what `end` means in each open subscript

    def evaluate(self, node: Node) -> Any:
        budget = self._budget
        match node:
            case ("constant", (value,)):
                return value if isinstance(value, str) else from_numbers(value)
            case ("name", _):
                return self._look_up(*node.parts)
            case ("matrix", rows):
                return self._concatenate(rows)
            case ("cell", rows):
                cells = [[self._copy(self.evaluate(e)) for e in row.entries] for row in rows]
                _check_widths(rows, [len(row) for row in cells])
                return cells
            case ("prefix", (symbol, operand)):
                number, symbol = (0, "==") if symbol in "~!" else (int(symbol + "1"), "*")
                return matrices.operate(symbol, from_numbers(number), self.numbers(operand), budget)
            case ("range", parts):
                return matrices.span([self.numbers(part) for part in parts], budget)
            case ("chain", _):
                return self._chain(*node.parts)
        raise ScriptError("':' alone is only a subscript")

    def numbers(self, node: Node) -> np.ndarray:
        return as_matrix(self.evaluate(node))

    def is_true(self, node: Node) -> bool:
        value = self.numbers(node)
        self._budget.spend(value.size)
        return bool(value.size and value.all())

    def assign(self, target: Node, source: Node) -> None:
        path = list(target.parts)
        subscripts = path.pop() if isinstance(path[-1], list) else None
        if not all(isinstance(part, str) for part in path):
            raise ScriptError("arrays of structs are not read")
        value = self._copy(self.evaluate(source), len(path))
        owner = self.variables
        for name in path[:-1]:
            owner = owner.setdefault(name, {})
            if not isinstance(owner, dict):
                raise ScriptError(f"{name} is not a struct")
        if subscripts is not None:
            matrix = as_matrix(owner.get(path[-1], np.zeros((0, 0))))
            places = self._subscripts(matrix, subscripts)
            if source == ("matrix", ()):
                value = matrices.delete(matrix, places, self._budget)
            else:
                value = matrices.assign(matrix, places, as_matrix(value), self._budget)
        owner[path[-1]] = value

    def _chain(self, first: Node, *steps: tuple[str, Node | None]) -> Any:
        value = self.evaluate(first)
        for symbol, operand in steps:
            if operand is not None:
                right = self.numbers(operand)
                value = matrices.operate(symbol, as_matrix(value), right, self._budget)
            elif isinstance(value, list):
                value = [list(column) for column in zip(*self._copy(value), strict=True)]
            else:
                value = as_matrix(value).T
        return value

    def _look_up(self, name: str, *parts: str | list[Node]) -> Any:
        if name == "end" and self._ends:
            value = from_numbers(self._ends[-1])
        elif name in self.variables:
            value = self.variables[name]
        elif name in _CONSTANTS:
            value = from_numbers(_CONSTANTS[name])
        elif name == "struct" and parts in ((), ([],)):
            return {}
        elif name in matrices.FUNCTIONS and len(parts) == 1 and isinstance(parts[0], list):
            return matrices.call(name, [self.numbers(node) for node in parts[0]], self._budget)
        else:
            raise ScriptError(f"'{name[:63]}' is neither defined nor a function that is read")
        for part in parts:
            if isinstance(part, list):
                matrix = as_matrix(value)
                value = matrices.select(matrix, self._subscripts(matrix, part), self._budget)
            elif isinstance(value, dict) and part in value:
                value = value[part]
            else:
                raise ScriptError(f"{name} has no field '{part}'")
        return value

    def _subscripts(self, matrix: np.ndarray, nodes: list[Node]) -> list[Subscript]:
        if len(nodes) not in (1, 2):
            raise ScriptError("a matrix takes one or two subscripts")
        subscripts = []
        for node, extent in zip(nodes, matrix.shape if nodes[1:] else [matrix.size], strict=True):
            self._ends.append(extent)
            subscripts.append(None if node.kind == "all" else self.numbers(node))
            self._ends.pop()
        return subscripts

    def _concatenate(self, rows: tuple[Row, ...]) -> np.ndarray:
        if rows and all(isinstance(row.entries, array) for row in rows):
            _check_widths(rows, [len(row.entries) for row in rows])
            plain: list[Any] = [row.entries for row in rows]
            return np.frombuffer(b"".join(plain)).reshape(len(rows), -1)
        filled = [(row, block) for row in rows if (block := self._join(row)).size]
        if not filled:
            return np.zeros((0, 0))
        _check_widths(tuple(row for row, _ in filled), [block.shape[1] for _, block in filled])
        return np.vstack([block for _, block in filled])

    def _join(self, row: Row) -> np.ndarray:
        if isinstance(row.entries, array):
            return np.array([row.entries])
        try:
            blocks = [block for entry in row.entries if (block := self.numbers(entry)).size]
            if len({len(block) for block in blocks}) > 1:
                raise ScriptError("the parts of this row differ in height")
            self._budget.spend(sum(block.size for block in blocks))
        except ScriptError as error:
            raise ScriptError(str(error), error.position or row.position) from None
        return np.hstack(blocks) if blocks else np.zeros((0, 0))

    def _copy(self, value: Any, depth: int = 0) -> Any:
        """MATLAB assigns by value."""
        if depth > MAX_DEPTH:
            raise ScriptError(f"nested more than {MAX_DEPTH} deep")
        size = len(value) if isinstance(value, str) else getattr(value, "size", 0)
        self._budget.spend(_COST_OF_OBJECT + size)
        if isinstance(value, dict):
            return {name: self._copy(item, depth + 1) for name, item in value.items()}
        if isinstance(value, list):
            return [[self._copy(item, depth + 1) for item in row] for row in value]
        return value if isinstance(value, str) else value.copy()


def _check_widths(rows: tuple[Row, ...], widths: list[int]) -> None:
    counts = Counter(widths)
    if len(counts) > 1:
        usual = counts.most_common(1)[0][0]
        odd = next(k for k, width in enumerate(widths) if width != usual)
        raise ScriptError(
            f"row {odd + 1} of the table has {widths[odd]} columns, "
            f"but row {widths.index(usual) + 1} has {usual}",
            rows[odd].position,
        )
