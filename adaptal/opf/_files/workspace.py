"""The variables of a case file, and the values of expressions over them."""

from array import array
from collections import Counter
from typing import Any, Protocol

import numpy as np

from adaptal.opf._files import matrices, subscripts
from adaptal.opf._files.budget import Budget
from adaptal.opf._files.expressions import Braces, Node, Row
from adaptal.opf._files.functions import FUNCTIONS, call_function
from adaptal.opf._files.matrices import (
    as_array,
    as_logical,
    as_matrix,
    cell_of,
    copy_value,
    from_numbers,
    is_cell,
)
from adaptal.opf._files.scanner import ScriptError

NO_ENTRIES = Node("matrix", ())


class OtherCases(Protocol):
    def call(self, name: str) -> dict[str, Any] | None:
        """The struct that the case function `name` returns, or None if there is none."""

    def loadcase(self, source: Any) -> dict[str, Any]: ...


class Workspace:
    def __init__(self, budget: Budget, other_cases: OtherCases) -> None:
        self.variables: dict[str, Any] = {}
        self._budget = budget
        self._other_cases = other_cases
        self._ends: list[int] = []  # what `end` means in each open subscript

    def evaluate(self, node: Node) -> Any:
        budget = self._budget
        budget.step()
        match node:
            case ("constant", (value,)):
                return value if isinstance(value, str) else np.array(value, ndmin=2)
            case ("name", _):
                return self._look_up(*node.parts)
            case ("matrix", rows):
                return self._concatenate(rows)
            case ("cell", rows):
                cells = [[self.evaluate(entry) for entry in row.entries] for row in rows]
                _check_widths(rows, [len(row) for row in cells])
                return cell_of(cells)
            case ("prefix", (symbol, operand)):
                value = self.numbers(operand)
                budget.spend(value.size)
                return ~as_logical(value) if symbol in "~!" else float(symbol + "1") * value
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
        return bool(value.size and as_logical(value).all())

    def assign(self, targets: list[Node | None], source: Node) -> None:
        if len(targets) == 1:
            values = [self.evaluate(source)]
        else:
            name, *parts = source.parts if source.kind == "name" else ("",)
            if name not in FUNCTIONS or name in self.variables or not _is_call(parts):
                raise ScriptError("several outputs come only from a function that is read")
            values = call_function(name, self._arguments(parts), len(targets), self._budget)
        # All are copied first, since an output may be a view of a target.
        copies = [
            (target, copy_value(value, self._budget, len(target.parts)))
            for target, value in zip(targets, values, strict=True)
            if target
        ]
        for target, value in copies:
            self._store(target, value, is_deletion=source == NO_ENTRIES)

    def _store(self, target: Node, value: Any, is_deletion: bool) -> None:
        path = list(target.parts)
        nodes = path.pop() if isinstance(path[-1], list) else None
        if not all(isinstance(part, str) for part in path):
            raise ScriptError("only the last part of a target can have subscripts")
        owner = self.variables
        for name in path[:-1]:
            owner = owner.setdefault(name, {})
            if not isinstance(owner, dict):
                raise ScriptError(f"{name} is not a struct")
        if nodes is not None:
            self._budget.step(2)
            sets_content = isinstance(nodes, Braces)
            value = cell_of([[value]]) if sets_content else as_array(value)
            old = as_array(owner.get(path[-1], np.zeros((0, 0), value.dtype)))
            places = self._subscripts(old, nodes)
            if sets_content and any(p is None or p.size != 1 or not p.item() for p in places):
                raise ScriptError("braces are read only for a single cell")
            if is_deletion and not sets_content:
                value = subscripts.delete(old, places, self._budget)
            else:
                value = subscripts.assign(old, places, value, self._budget)
        owner[path[-1]] = value

    def _chain(self, first: Node, *steps: tuple[str, Node | None]) -> Any:
        value = self.evaluate(first)
        for symbol, operand in steps:
            self._budget.step()
            if operand is None:
                value = as_array(value).T
            elif symbol in ("&&", "||") and _decides(as_matrix(value), symbol):
                value = as_logical(value)
            else:
                right, symbol = self.numbers(operand), {"&&": "&", "||": "|"}.get(symbol, symbol)
                value = matrices.operate(symbol, as_matrix(value), right, self._budget)
        return value

    def _look_up(self, name: str, *parts: str | list[Node]) -> Any:
        if name == "end" and self._ends:
            value = from_numbers(self._ends[-1])
        elif name in self.variables:
            value = self.variables[name]
        else:
            return self._call(name, list(parts))
        for part in parts:
            if isinstance(part, list):
                value = self._select(as_array(value), part)
            elif isinstance(value, dict) and part in value:
                value = value[part]
            else:
                raise ScriptError(f"{name} has no field '{part}'")
        return value

    def _call(self, name: str, parts: list) -> Any:
        if _is_call(parts):
            if name in FUNCTIONS:
                return call_function(name, self._arguments(parts), 1, self._budget)[0]
            if name == "loadcase" and parts and len(parts[0]) == 1:
                return self._other_cases.loadcase(*self._arguments(parts))
            if not any(parts) and (struct := self._other_cases.call(name)) is not None:
                return struct
        raise ScriptError(f"'{name[:63]}' is neither defined nor a function that is read")

    def _arguments(self, parts: list) -> list:
        return [self.evaluate(node) for nodes in parts for node in nodes]

    def _select(self, whole: np.ndarray, nodes: list[Node]) -> Any:
        self._budget.step()
        picked = subscripts.select(whole, self._subscripts(whole, nodes), self._budget)
        if not isinstance(nodes, Braces):
            return picked
        if not is_cell(picked) or picked.size != 1:
            raise ScriptError("braces are read only for a single cell")
        return picked[0, 0]

    def _subscripts(self, whole: np.ndarray, nodes: list[Node]) -> list[subscripts.Subscript]:
        if len(nodes) not in (1, 2):
            raise ScriptError("a matrix takes one or two subscripts")
        places = []
        for node, extent in zip(nodes, whole.shape if nodes[1:] else [whole.size], strict=True):
            self._ends.append(extent)
            places.append(None if node.kind == "all" else self.numbers(node))
            self._ends.pop()
        return places

    def _concatenate(self, rows: tuple[Row, ...]) -> np.ndarray:
        self._budget.step(1 + 2 * len(rows))
        if rows and all(isinstance(row.entries, array) for row in rows):
            _check_widths(rows, [len(row.entries) for row in rows])
            self._budget.spend(len(rows) * len(rows[0].entries))
            plain: list[Any] = [row.entries for row in rows]
            return np.frombuffer(b"".join(plain)).reshape(len(rows), -1)
        blocks = [self._join(row) for row in rows]
        filled = [k for k, block in enumerate(blocks) if block.size]
        _check_widths(tuple(rows[k] for k in filled), [blocks[k].shape[1] for k in filled])
        return matrices.join(blocks, 0, self._budget)

    def _join(self, row: Row) -> np.ndarray:
        if isinstance(row.entries, array):
            return np.array([row.entries])
        try:
            blocks = [as_array(self.evaluate(entry)) for entry in row.entries]
            return matrices.join(blocks, 1, self._budget)
        except ScriptError as error:
            error.position = error.position or row.position
            raise


def _is_call(parts: list) -> bool:
    """Whether what follows a name is nothing, or one list of arguments."""
    return not parts or (len(parts) == 1 and not isinstance(parts[0], str | Braces))


def _decides(left: np.ndarray, symbol: str) -> bool:
    return left.size == 1 and bool(left.item()) == (symbol == "||")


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
