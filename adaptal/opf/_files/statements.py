"""The syntax of the MATLAB statements that case files use."""

import re
from typing import NamedTuple

from adaptal.opf._files.expressions import MAX_DEPTH, ExpressionParser, Node
from adaptal.opf._files.scanner import Scanner, ScriptError, Token

_STATEMENT_ENDS = ("", ";", ",", "\n")
_BLOCK_ENDS = (
    "", "end", "endif", "endfor", "endwhile", "endfunction", "else", "elseif", "function",
)  # fmt: skip
_CHATTER = (
    "clc", "close", "disp", "display", "format", "fprintf", "more", "printf", "tic", "toc",
    "warning",
)  # fmt: skip
_COMMANDS = (*_CHATTER, "clear", "clearvars", "define_constants", "error", "assert")
# Even as an argument of disp, these could change a variable.
_SIDE_EFFECTS = ("assignin", "eval", "evalc", "evalin")
_NAME_PATTERN = re.compile(r"[\w*]+")


class Statement(NamedTuple):
    """The `parts` of each `kind` are:

    assign: the targets (None for `~`), the source. if: a tuple of a position, a condition (None
    for `else`) and a block for each branch. for: the variable, its values, the block. while: the
    condition, the block. clear: patterns of names, whether those are the ones to keep. error: a
    condition that averts it (or None), its source text. Others (break, continue, return,
    define_constants, chatter) have none.
    """

    kind: str
    position: int
    parts: tuple = ()


class StatementParser:
    """Gives a file's statements one at a time, so that only one table's syntax is ever held."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._expressions = ExpressionParser(scanner)
        self._depth = 0
        self._open_loops = 0

    def header(self) -> list[str]:
        """The outputs of the file's function; a script has none."""
        scanner = self._scanner
        scanner.skip_separators()
        if not scanner.accept("function"):
            return []
        outputs: list[str] = []
        if scanner.accept("["):
            while not (outputs and scanner.accept("]")):
                outputs.append(scanner.take_name())
                scanner.accept(",")
        else:
            outputs.append(scanner.take_name())
        scanner.expect("=")
        # The function's name means nothing, and is often a file name that is no identifier.
        scanner.take()
        while scanner.token.text not in ("(", *_STATEMENT_ENDS):
            scanner.take()
        if scanner.accept("("):
            while scanner.token.kind == "name" or scanner.token.text in (",", "~"):
                scanner.take()
            scanner.expect(")")
        return outputs

    def skip_file(self) -> None:
        self.finish(is_function=bool(self.header()))

    def finish(self, is_function: bool) -> None:
        """Pass the statements that remain, which must be whole, and the end of the file."""
        while self.has_statement():
            self.statement()
        if is_function and self._scanner.accept("end", "endfunction"):
            self._scanner.skip_separators()
        if self._scanner.token.kind != "eof":
            raise self._scanner.unexpected("a statement or the end of the file")

    def has_statement(self) -> bool:
        self._scanner.skip_separators()
        return self._scanner.token.text not in _BLOCK_ENDS

    def statement(self) -> Statement:
        scanner = self._scanner
        word, start = scanner.token.text, scanner.token.start
        if scanner.accept("if"):
            statement = Statement("if", start, self._branches())
        elif scanner.accept("for", "while"):
            statement = Statement(word, start, self._loop(word))
        elif scanner.accept("return", "break", "continue"):
            if word != "return" and not self._open_loops:
                raise ScriptError(f"'{word}' is outside any loop", start)
            statement = Statement(word, start)
        elif word in _COMMANDS and scanner.token_at(scanner.token.end).text not in ("=", "."):
            statement = self._command()
        else:
            statement = Statement("assign", start, self._assignment())
        if scanner.token.text not in ("end", *_STATEMENT_ENDS):
            raise scanner.unexpected("the end of the statement")
        return statement

    def _block(self) -> list[Statement]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise ScriptError(f"nested more than {MAX_DEPTH} deep", self._scanner.token.start)
        block = []
        while self.has_statement():
            block.append(self.statement())
        self._depth -= 1
        return block

    def _close(self, keyword: str) -> None:
        if not self._scanner.accept(f"end{keyword}"):
            self._scanner.expect("end")

    def _branches(self) -> tuple:
        scanner = self._scanner
        branches: list[tuple] = []
        while not branches or scanner.accept("elseif"):
            branches.append((scanner.token.start, self._expressions.expression(), self._block()))
        if scanner.accept("else"):
            branches.append((scanner.token.start, None, self._block()))
        self._close("if")
        return tuple(branches)

    def _loop(self, keyword: str) -> tuple:
        scanner = self._scanner
        head: list = []
        bracketed = keyword == "for" and scanner.accept("(")
        if keyword == "for":
            head.append(scanner.take_name())
            scanner.expect("=")
        head.append(self._expressions.expression())
        if bracketed:
            scanner.expect(")")
        self._open_loops += 1
        block = self._block()
        self._open_loops -= 1
        self._close(keyword)
        return *head, block

    def _assignment(self) -> tuple[list[Node | None], Node]:
        scanner, first = self._scanner, self._scanner.token
        targets: list[Node | None] = []
        if scanner.accept("["):
            while not (targets and scanner.accept("]")):
                targets.append(None if scanner.accept("~") else self._expressions.reference(True))
                scanner.accept(",")
        elif first.kind == "name":
            targets.append(self._expressions.reference())
        else:
            raise scanner.unexpected("a statement")
        if scanner.token.text not in ("", "="):
            raise ScriptError(
                "cannot read this statement; it is no assignment, 'if', loop or known command",
                first.start,
            )
        scanner.expect("=")
        return targets, self._expressions.expression()

    def _command(self) -> Statement:
        scanner = self._scanner
        _, name, start, *_ = scanner.take()
        condition = None
        bracketed = scanner.accept("(")
        if name == "assert" and bracketed:
            condition = self._expressions.expression()
        tokens = self._skip_arguments() if bracketed else self._skip_words()
        if name in ("error", "assert"):
            source = scanner.code[start : scanner.token.start]
            return Statement("error", start, (condition, source))
        if name in ("clear", "clearvars"):
            return Statement("clear", start, _names_to_clear(name, tokens, bracketed, start))
        return Statement("chatter" if name in _CHATTER else name, start)

    def _skip_arguments(self) -> list[Token]:
        """The tokens up to the closing parenthesis, which need not be understood."""
        scanner = self._scanner
        tokens, depth = [], 0
        while depth or not scanner.accept(")"):
            text = scanner.token.text
            depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
            if depth < 0 or not text or (text in ("\n", ";") and not depth):
                raise scanner.unexpected("')'")
            if text in _SIDE_EFFECTS:
                raise ScriptError(f"{text} is not read", scanner.token.start)
            tokens.append(scanner.take())
        return tokens

    def _skip_words(self) -> list[Token]:
        """The tokens after a command in the form `close all`."""
        scanner = self._scanner
        tokens = []
        while scanner.token.text not in _STATEMENT_ENDS:
            # In these, a comma or semicolon may or may not end the command.
            if scanner.token.text in ("(", "[", "{", "'", "="):
                raise scanner.unexpected("a word")
            tokens.append(scanner.take())
        return tokens


def _names_to_clear(
    command: str, tokens: list[Token], bracketed: bool, position: int
) -> tuple[list[str], bool]:
    if bracketed:  # anything but quoted names fails the pattern below
        words = [t.text[1:-1] if t.kind == "text" else "" for t in tokens if t.text != ","]
    else:
        words = "".join(" " * t.after_blank + t.text.strip("'") for t in tokens).split()
    keep = command == "clearvars" and words[:1] == ["-except"]
    if not words or (command == "clear" and words[0] in ("all", "variables", "classes")):
        return ["*"], False
    if not all(map(_NAME_PATTERN.fullmatch, words[keep:])):
        raise ScriptError(f"{command} is read only with the names of variables", position)
    return words[keep:], keep
