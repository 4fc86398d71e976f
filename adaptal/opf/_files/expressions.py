"""The syntax of the MATLAB expressions that case files use."""

from array import array
from typing import NamedTuple

from adaptal.opf._files.scanner import Scanner, ScriptError

MAX_DEPTH = 32
_LEVELS = ("||", "&&", "|", "&", "< <= > >= == ~= !=", ":", "+ -", "* / .* ./")
_PRECEDENCE = {symbol: level for level, group in enumerate(_LEVELS) for symbol in group.split()}
_PREFIXES = ("+", "-", "~", "!")


class Row(NamedTuple):
    position: int
    entries: "array | list[Node]"


class Braces(list):
    """Subscripts in braces, which reach the content of a cell."""


class Node(NamedTuple):
    """An expression. The `parts` of each `kind` are:

    constant: a float or str. name: the name, then each field (str) or subscript list after it.
    matrix, cell: the rows. prefix: symbol, operand. range: 2 or 3 operands. all (a bare colon):
    none. chain: an operand, then pairs of a symbol and an operand (None for a transpose).
    """

    kind: str
    parts: tuple


class ExpressionParser:
    """Recursive descent. `spaced` is true directly inside brackets, where blanks separate."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._depth = 0

    def expression(self, spaced: bool = False, lowest: int = 0) -> Node:
        node = self._operand(spaced)
        while (level := self._next_level(spaced)) >= lowest:
            steps = []
            while self._next_level(spaced) == level:
                steps.append((self._scanner.take().text, self.expression(spaced, level + 1)))
            if level != _PRECEDENCE[":"]:
                node = Node("chain", (node, *steps))
            elif len(steps) <= 2:
                node = Node("range", (node, *(operand for _, operand in steps)))
            else:
                raise ScriptError("a range has at most three parts", self._scanner.token.start)
        return node

    def _next_level(self, spaced: bool) -> int:
        token = self._scanner.token
        could_be_sign = spaced and token.after_blank and token.text in ("+", "-")
        if could_be_sign and not self._scanner.token_at(token.end).after_blank:
            return -1  # [1 -2] has two entries, [1 - 2] has one
        return _PRECEDENCE.get(token.text, -1)

    def _operand(self, spaced: bool, is_exponent: bool = False) -> Node:
        scanner = self._scanner
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise ScriptError(f"nested more than {MAX_DEPTH} deep", scanner.token.start)
        if scanner.token.text in _PREFIXES:
            node = Node("prefix", (scanner.take().text, self._operand(spaced, is_exponent)))
        else:
            node = self._primary(spaced)
            steps = []
            while not is_exponent and scanner.token.text in ("^", ".^", "'", ".'"):
                token = scanner.take()
                is_power = token.text.endswith("^")
                steps.append((token.text, self._operand(spaced, True) if is_power else None))
            if steps:
                node = Node("chain", (node, *steps))
        self._depth -= 1
        return node

    def _primary(self, spaced: bool) -> Node:
        scanner, token = self._scanner, self._scanner.token
        if token.kind == "number":
            return Node("constant", (float(scanner.take().text.lower().replace("d", "e")),))
        if token.kind == "text":
            quote = scanner.take().text[0]
            return Node("constant", (token.text[1:-1].replace(2 * quote, quote),))
        if token.kind == "name":
            return self.reference(spaced)
        if scanner.accept("("):
            node = self.expression()
            scanner.expect(")")
            return node
        if token.text == "[":
            return Node("matrix", self._rows("]"))
        if token.text == "{":
            return Node("cell", self._rows("}"))
        raise scanner.unexpected("a value")

    def reference(self, spaced: bool = False) -> Node:
        """A name with its fields and subscripts, such as `mpc.bus(:, PD)`."""
        scanner = self._scanner
        parts: list = [scanner.take_name()]
        while not (spaced and scanner.token.after_blank):
            if scanner.accept("."):
                parts.append(scanner.take_name())
            elif scanner.accept("("):
                parts.append(self._subscripts(")"))
            elif scanner.accept("{"):
                parts.append(Braces(self._subscripts("}")))
            else:
                break
        return Node("name", tuple(parts))

    def _subscripts(self, closer: str) -> list[Node]:
        scanner = self._scanner
        subscripts: list[Node] = []
        while not scanner.accept(closer):
            if subscripts and not scanner.accept(","):
                raise scanner.unexpected(f"',' or '{closer}'")
            subscripts.append(Node("all", ()) if scanner.accept(":") else self.expression())
        return subscripts

    def _rows(self, closer: str) -> tuple[Row, ...]:
        scanner = self._scanner
        opened = scanner.take().start
        rows = []
        while not scanner.accept(closer):
            if scanner.accept(";", "\n", ","):
                continue
            start = scanner.token.start
            plain = scanner.take_plain_row() if closer == "]" else None
            rows.append(Row(start, plain or self._entries(closer, opened)))
        return tuple(rows)

    def _entries(self, closer: str, opened: int) -> list[Node]:
        scanner = self._scanner
        entries: list[Node] = []
        while scanner.token.text not in (";", "\n", closer):
            if scanner.token.text in ("", "="):
                hint = "" if scanner.token.text else "; the file seems truncated"
                raise ScriptError(
                    f"the table that begins on line {scanner.line_of(opened)} has no closing "
                    f"'{closer}'{hint}",
                    scanner.token.start,
                )
            if entries and not (scanner.accept(",") or scanner.token.after_blank):
                raise scanner.unexpected("a blank or ',' between entries")
            if scanner.token.text not in (";", "\n", closer, ""):
                entries.append(self.expression(spaced=True))
        return entries
