"""Running the statements of one `.m` file."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from adaptal.opf._files.budget import Budget, OverBudgetError
from adaptal.opf._files.expressions import Node
from adaptal.opf._files.functions import INDEX_FUNCTIONS
from adaptal.opf._files.matrices import as_array, copy_value, from_numbers
from adaptal.opf._files.scanner import Scanner, ScriptError
from adaptal.opf._files.statements import Statement, StatementParser
from adaptal.opf._files.workspace import NO_ENTRIES, OtherCases, Workspace


class Script:
    def __init__(self, scanner: Scanner, budget: Budget, other_cases: OtherCases) -> None:
        self.outputs: list[str] = []
        self.position = 0  # of the statement being run
        self._parser = StatementParser(scanner)
        self._budget = budget
        self._workspace = Workspace(budget, other_cases)
        # By variable and fields, where each was last written out: the statement, then each row.
        self._origins: dict[str, dict[tuple[str, ...], list[int]]] = {}

    @property
    def variables(self) -> dict[str, Any]:
        return self._workspace.variables

    def run(self) -> None:
        parser = self._parser
        self.outputs = parser.header()
        if self.outputs:
            self.variables["nargin"] = from_numbers(0)
        while parser.has_statement() and not self._run(parser.statement()):
            pass
        parser.finish(is_function=bool(self.outputs))

    def origin_of(self, table: str, row: int | None) -> int | None:
        """The position at which a table, or its row, was written out."""
        struct = self.outputs[0] if self.outputs else "mpc"
        origin = self._origins.get(struct, {}).get((table,)) or self._origins.get(table, {}).get(())
        if not origin:
            return None
        statement, *rows = origin
        return rows[row] if row is not None and row < len(rows) else statement

    def _run(self, statement: Statement) -> str | None:
        """Returns "break", "continue" or "return" if the statement ends in that jump."""
        self.position = statement.position
        self._budget.step()
        match statement.kind, statement.parts:
            case "assign", (targets, source):
                self._workspace.assign(targets, source)
                for target in filter(None, targets):
                    self._note_origin(target, source)
            case "if", branches:
                for self.position, condition, block in branches:
                    if condition is None or self._workspace.is_true(condition):
                        return self._run_block(block)
            case "for", (name, source, block):
                return self._loop(self._passes_over(name, source), block)
            case "while", (condition, block):
                return self._loop(self._passes_while(condition), block)
            case "break" | "continue" | "return", _:
                return statement.kind
            case "define_constants", _:
                for values in INDEX_FUNCTIONS.values():
                    self._budget.step(len(values))
                    self.variables.update((name, from_numbers(n)) for name, n in values.items())
            case "clear", (patterns, keep):
                self._clear(patterns, keep)
            case "error", (condition, source):
                if condition is None or not self._workspace.is_true(condition):
                    raise ScriptError(f"the file stops with {printable(source, 300)}")
        return None

    def _run_block(self, block: list[Statement]) -> str | None:
        for statement in block:
            if jump := self._run(statement):
                return jump
        return None

    def _loop(self, passes: Iterator[None], block: list[Statement]) -> str | None:
        start = self.position
        self._budget.open_loops += 1
        try:
            for _ in passes:
                self._budget.step()
                if (jump := self._run_block(block)) in ("break", "return"):
                    return jump if jump == "return" else None
                self.position = start
        except OverBudgetError:
            message = "this loop is endless, or computes too many numbers for a file of this size"
            raise OverBudgetError(message, start) from None
        finally:
            self._budget.open_loops -= 1
        return None

    def _passes_over(self, name: str, source: Node) -> Iterator[None]:
        # A copy, since the loop may change what it runs over.
        values = copy_value(as_array(self._workspace.evaluate(source)), self._budget)
        self.variables[name] = self._workspace.evaluate(NO_ENTRIES)  # stays if there is no pass
        for k in range(values.shape[1]):
            self.variables[name] = values[:, k : k + 1]
            yield

    def _passes_while(self, condition: Node) -> Iterator[None]:
        while self._workspace.is_true(condition):
            yield

    def _clear(self, patterns: list[str], keep: bool) -> None:
        self._budget.spend(10 * len(patterns) * len(self.variables))
        for name in list(self.variables):
            if any(fnmatchcase(name, pattern) for pattern in patterns) != keep:
                del self.variables[name]
                self._origins.pop(name, None)

    def _note_origin(self, target: Node, source: Node) -> None:
        variable, *rest = target.parts
        fields = tuple(part for part in rest if isinstance(part, str))
        origins = self._origins.setdefault(variable, {})
        if not rest:
            origins.clear()
        if len(fields) == len(rest):
            rows = source.parts if source.kind == "matrix" else ()
            # Rows that begin with a name may be whole blocks, and then cannot be counted.
            countable = all(getattr(row.entries[0], "kind", "") != "name" for row in rows)
            positions = [row.position for row in rows] if countable else []
            origins[fields] = [self.position, *positions]
        elif source == NO_ENTRIES and fields in origins:
            del origins[fields][1:]


def printable(source: str, length: int) -> str:
    """A piece of a file, fit for a message."""
    return "".join(filter(str.isprintable, " ".join(source[: 4 * length].split())[:length]))
